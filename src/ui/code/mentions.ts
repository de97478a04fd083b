/** Which declaration each name in a function stands for, by the text alone. */
import type { SyntaxNode, Tree } from '@lezer/common';
import type { Mention } from '../../worker/queries/code/source-values';
import type { Names } from './languages';

interface Binding {
  readonly name: string;
  readonly at: number;
  /** Where it can be named. */
  readonly from: number;
  readonly to: number;
}

export interface FunctionText {
  /** The variables whose blocks hold the frame's line, and that are declared by then. */
  readonly declared: readonly Mention[];
  mentionAt(position: number): Mention | undefined;
}

function around(node: SyntaxNode | null, types: readonly string[]): SyntaxNode | null {
  let at = node;
  while (at && !types.includes(at.name)) at = at.parent;
  return at;
}

function bindingsIn(body: SyntaxNode, text: string, names: Names): Binding[] {
  const bindings: Binding[] = [];
  const scopes = [...names.functions, ...names.blocks];
  body.cursor().iterate(({ name, node, from, to }) => {
    if (!names.variable.includes(name) || !names.declares(node)) return;
    const holder = around(node, [...names.lateDeclarations, ...scopes]);
    const isLate = holder && names.lateDeclarations.includes(holder.name);
    const reach = { from: isLate ? holder.to : from, to: around(node, scopes)?.to ?? to };
    bindings.push({ name: text.slice(from, to), at: from, ...reach });
  });
  return bindings;
}

/** Of the function that holds `position`. `lineAt` gives a position's line number. */
export function functionText(
  tree: Tree,
  text: string,
  names: Names,
  position: number,
  lineAt: (position: number) => number,
): FunctionText | undefined {
  const body = around(tree.resolveInner(position, 1), names.functions);
  if (!body) return undefined;
  const bindings = bindingsIn(body, text, names);
  const isInBody = (node: SyntaxNode): boolean => around(node, names.functions)?.from === body.from;
  const line = lineAt(position);

  /** The debug information tells variables apart only by their lines. */
  function mentionOf(binding: Binding, members: string): Mention | undefined {
    const [{ name }, declaredAt] = [binding, lineAt(binding.at)];
    const hasTwin = bindings.some(
      (other) => other !== binding && other.name === name && lineAt(other.at) === declaredAt,
    );
    return hasTwin || declaredAt > line ? undefined : { name, members, declaredAt };
  }

  return {
    declared: bindings.flatMap((binding) => (binding.to > position && mentionOf(binding, '')) || []),
    mentionAt(at) {
      const last = tree.resolveInner(at, 1);
      let root: SyntaxNode | null =
        last.name === names.member && last.parent?.name === names.access ? last.parent : last;
      while (root?.name === names.access) root = root.firstChild;
      if (!root || !names.variable.includes(root.name) || !isInBody(root)) return undefined;
      const { from, to } = root;
      // A qualified name, or a member in the loose tokens of a macro's call.
      if (/(\.|->|::)\s*$/.test(text.slice(Math.max(0, from - 80), from).replace(/\.\.\s*$/, ''))) return undefined;
      const [name, members] = [text.slice(from, to), text.slice(to, last.to).replace(/\s/g, '')];
      const namesakes = bindings.filter((each) => each.name === name);
      const binding =
        namesakes.find((each) => each.at === from) ?? namesakes.findLast((each) => each.from <= from && from < each.to);
      return binding ? mentionOf(binding, members) : { name, members };
    },
  };
}
