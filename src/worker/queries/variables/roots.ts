/** What the tree begins with: watches, a frame's variables, or the globals that a search finds. */
import { unlessDamaged } from '../../../bytes/cursor';
import { Refusal } from '../../../bytes/refusal';
import { baseName } from '../../../bytes/text';
import { binariesFrom, fileToDrop } from '../../../model/core';
import type { Variable } from '../../../model/debug-info';
import { nameParts } from '../../../model/qualified-names';
import type { Manner } from '../../../values/describe';
import { evaluate } from '../../../values/expressions';
import type { Scope } from '../../../values/scope';
import { Value } from '../../../values/value';
import { valueOfVariable, variablesIn } from '../../../values/variables';
import { branch, leaf, type Node, valueNode } from './nodes';

const MAX_GLOBALS = 200;

function headed(title: string, nodes: readonly Node[]): Node[] {
  return nodes.length > 0 ? [branch('heading', title, () => nodes)] : [];
}

function watchNode(text: string, scope: Scope, manner: Manner): Node {
  try {
    const value = evaluate(text, scope);
    return valueNode('watch', text, () => value, manner);
  } catch (error) {
    if (error instanceof Refusal) return leaf('watch', text, error.message);
    throw error;
  }
}

export function watchRoots(scope: Scope, watches: readonly string[], manner: Manner): Node[] {
  return headed(
    'Watches',
    watches.map((text) => watchNode(text, scope, manner)),
  );
}

export function frameRoots(scope: Scope, manner: Manner): Node[] {
  const all = unlessDamaged(() => variablesIn(scope)) ?? [];
  const innermost = new Map(all.toReversed().map((variable) => [variable.name, variable]));
  const nodes = (areArguments: boolean): Node[] =>
    all
      .filter(({ kind }) => (kind === 'argument') === areArguments)
      .map((variable) => ({
        ...valueNode('value', variable.name, () => Value.of(scope, variable), manner),
        isBelow:
          !areArguments &&
          (unlessDamaged(() => variable.line?.()) ?? 0) > (scope.frame?.place.line ?? Number.POSITIVE_INFINITY),
        isHidden: innermost.get(variable.name) !== variable,
      }));
  return [...headed('Arguments', nodes(true)), ...headed('Locals', nodes(false))];
}

/** Under each module's name, the program's first. */
export function globalRoots(scope: Scope, text: string, manner: Manner): Node[] {
  const wanted = text.trim().toLowerCase();
  return binariesFrom(scope.core).flatMap((binary) => {
    const found: Variable[] = [];
    unlessDamaged(() => {
      for (const variable of binary.debugInfo()?.globalsLike(nameParts(wanted).at(-1) ?? '') ?? [])
        if (variable.name.toLowerCase().includes(wanted) && found.push(variable) > MAX_GLOBALS) break;
    });
    const listed = found.slice(0, MAX_GLOBALS);
    const nodes = (wanted ? listed : listed.toSorted((a, b) => a.name.localeCompare(b.name))).map((variable) =>
      valueNode(
        'value',
        variable.name,
        () => Value.orMissing(scope, variable.type(), () => valueOfVariable(scope, variable)),
        manner,
      ),
    );
    const rest = found.length > MAX_GLOBALS ? [leaf('range', 'There are more. Type more of the name.')] : [];
    const module = scope.core.modules.length > 0 ? fileToDrop(scope.core, binary.code.start) : binary.files[0]?.name;
    return headed(baseName(module ?? 'the program'), [...nodes, ...rest]);
  });
}
