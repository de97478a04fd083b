import { diagnose } from '../../../analysis/diagnosis';
import { mannerOf } from '../../../analysis/frame-values';
import { remembered } from '../../../bytes/lazy';
import { Refusal } from '../../../bytes/refusal';
import type { Core } from '../../../model/core';
import { backtrace } from '../../../unwind/backtrace';
import { evaluate } from '../../../values/expressions';
import { frameScope, processScope, type Scope } from '../../../values/scope';
import type { Queries } from '../../protocol';
import type { Style } from '../paging';
import type { TreePage, TreeView } from '../tree';
import { nextDescribed, whyNoGlobals, whyNoVariables } from './absence';
import { bytesOf } from './bytes';
import { keyed, type Node, type Visible } from './nodes';
import { keyOfPath } from './paths';
import { frameRoots, globalRoots, watchRoots } from './roots';
import type { VariableRow } from './rows';
import { valueCells } from './rows';

export interface VariablesView extends Omit<TreeView, 'filter'> {
  readonly thread: number;
  readonly frame: number;
  readonly watches: readonly string[];
  /** Set to show the globals with this in their names, in place of the frame's variables. */
  readonly globals?: string;
}

export interface VariablesPage extends TreePage<VariableRow> {
  /** The key of the value that the diagnosis names. */
  readonly blamed?: string;
  readonly blamedRow: number;
  /** Why there are no variables, and what would help. */
  readonly absence?: string;
  /** Offered when this frame has nothing to show. */
  readonly nextFrame?: { readonly number: number; readonly name?: string };
  readonly isDoubtful?: boolean;
}

export function scopeAt(core: Core, thread: number, frame: number): Scope {
  const own = core.threads[thread];
  return own ? frameScope(core, own, backtrace(core, own).frames, frame) : processScope(core);
}

/** The row of what the diagnosis names, in the frame that it blames. */
function blamedKey(scope: Scope, roots: readonly Node[], thread: number, frame: number): string | undefined {
  const { place, expression } = diagnose(scope.core);
  if (!expression || place?.thread !== thread || place.frame !== frame) return undefined;
  try {
    return keyOfPath(roots, expression, evaluate(expression, scope));
  } catch (error) {
    if (error instanceof Refusal) return undefined;
    throw error;
  }
}

export function variableQueries(core: Core): Pick<Queries, 'variables' | 'valueBytes'> {
  const treeOf = remembered((subject: string) => {
    const { thread, frame, watches, globals, showEnvironment }: VariablesView & Style = JSON.parse(subject);
    const [scope, manner] = [scopeAt(core, thread, frame), mannerOf(core, showEnvironment)];
    if (globals !== undefined) {
      const roots = globalRoots(scope, globals, manner);
      return { manner, roots, absence: roots.length > 0 ? undefined : whyNoGlobals(core, globals) };
    }
    const own = frameRoots(scope, manner);
    const frames = scope.thread ? backtrace(core, scope.thread).frames : [];
    const next = own.length > 0 ? undefined : nextDescribed(core, frames, frame);
    return {
      manner,
      roots: [...watchRoots(scope, watches, manner), ...own],
      blamed: blamedKey(scope, own, thread, frame),
      absence: own.length > 0 ? undefined : whyNoVariables(scope),
      nextFrame: next === undefined ? undefined : { number: next, name: frames[next]?.place.function },
      caption: scope.frame?.place.function,
      isDoubtful: scope.frame?.isDoubtful,
    };
  }, 2);

  function flattened({ thread, frame, watches, globals, opened }: VariablesView, { showEnvironment }: Style) {
    const tree = treeOf(JSON.stringify({ thread, frame, watches, globals, showEnvironment }));
    const all: Visible[] = [];
    function visit(nodes: readonly Node[], parent?: Visible): void {
      for (const [key, node] of keyed(parent?.key ?? '', nodes)) {
        const isWanted = opened[key] ?? (node.role === 'heading' || tree.blamed?.startsWith(`${key}/`));
        const children = isWanted ? node.opener() : undefined;
        const row = { key, node, parent, depth: parent ? parent.depth + 1 : 0, isOpen: children !== undefined };
        all.push(row);
        if (children) visit(children(), row);
      }
    }
    visit(tree.roots);
    return { ...tree, all };
  }

  return {
    variables(view, { first, count }, style) {
      const { all, manner, roots, ...about } = flattened(view, style);
      const rows = all.slice(first, first + count).map(
        ({ key, node, depth, isOpen }): VariableRow => ({
          key,
          depth,
          role: node.role,
          name: node.name,
          isHidden: node.isHidden,
          isBelow: node.isBelow,
          watch: node.role === 'watch' ? roots[0]?.opener()?.().indexOf(node) : undefined,
          isOpen: node.role !== 'heading' && node.opener() ? isOpen : undefined,
          ...valueCells(node, manner, isOpen, key === view.selected),
        }),
      );
      const rowOf = (wanted?: string): number => all.findIndex(({ key }) => key === wanted);
      return {
        ...about,
        total: all.length,
        first,
        rows,
        selectedRow: rowOf(view.selected),
        blamedRow: rowOf(about.blamed),
      };
    },

    valueBytes(view, key, followsPointer, style) {
      const row = flattened(view, style).all.find((each) => each.key === key);
      return row && bytesOf(row, followsPointer);
    },
  };
}
