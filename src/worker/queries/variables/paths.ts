/** Where in the tree an expression like `order.customer->address` is found. */
import { unlessDamaged } from '../../../bytes/cursor';
import type { Value } from '../../../values/value';
import { keyed, type Node } from './nodes';

const MAX_VISITED = 2000;

function isSame(a: Value, b: Value): boolean {
  return unlessDamaged(() => a.address === b.address && a.plain.kind === b.plain.kind) ?? false;
}

/** What an expression passes through without naming it: a heading, `this`, a base class, a pointee, or the range of an index. */
function isOnTheWay({ role, name }: Node, step: string): boolean {
  const [, from, to] = role === 'range' ? (/^\[(\d+) … (\d+)/.exec(name) ?? []) : [];
  const index = Number(/^\[(\d+)]$/.exec(step)?.[1]);
  return role === 'heading' || /^(this$|[<*])/.test(name) || (Number(from) <= index && index <= Number(to));
}

/** The key of the node that the names lead to, if that node is `value`. */
export function keyOfPath(roots: readonly Node[], expression: string, value: Value): string | undefined {
  if (/^[^\p{L}_]/u.test(expression)) return undefined;
  let visited = 0;
  function search(nodes: readonly Node[], parent: string, [step = '', ...rest]: readonly string[]): string | undefined {
    for (const [key, node] of keyed(parent, nodes)) {
      const isNamed = node.name === step;
      if (!(isNamed || isOnTheWay(node, step)) || ++visited > MAX_VISITED) continue;
      if (isNamed && rest.length === 0 && node.shown && isSame(node.shown().value, value)) return key;
      const found = search(node.opener()?.() ?? [], key, isNamed ? rest : [step, ...rest]);
      if (found) return found;
    }
    return undefined;
  }
  return search(roots, '', expression.match(/\[[^\]]*\]|[\p{L}\p{N}_$]+/gu) ?? []);
}
