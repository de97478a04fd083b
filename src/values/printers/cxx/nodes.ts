/** Where a node holds its element. Compilers often leave a node's type out, and then the ABI's rules say. */
import { attached, lazy } from '../../../bytes/lazy';
import type { Type } from '../../../model/types';
import { alignmentOf, sizeOf, unaliased } from '../../types';
import type { Value } from '../../value';
import { addressOf, alignedUp, field, findField, typeArgument } from '../layout';
import type { Linked } from '../linked';
import { std } from './names';

const MAX_TYPES_SEARCHED = 200;
const NODE = std('_(List|Fwd_list|Rb_tree|Hash)_node|__(list|forward_list|tree|hash)_node');
const [PAIR, MAP] = [std('pair'), std('(unordered_)?(multi)?map')];

/** The defined types that a container is made of. Those of its arguments would lead to other containers' nodes. */
const innerTypes = attached((container: Type): Type[] => {
  const given = container.kind === 'record' ? container.templateArguments() : [];
  const seen = new Set(given.map((each) => unaliased(each.type()).name));
  const found = [container];
  for (const type of found) {
    if (type.kind !== 'record' || found.length > MAX_TYPES_SEARCHED) break;
    const members = /^(std|__gnu_cxx)::/.test(type.name ?? '') ? type.members() : [];
    for (const part of [...members, ...type.templateArguments()]) {
      const inner = unaliased(part.type());
      if (inner.kind !== 'record' || inner.isDeclaration || (inner.name && seen.has(inner.name))) continue;
      seen.add(inner.name);
      found.push(inner);
    }
  }
  return found;
});

function offsetIn(container: Value, name: RegExp, ...members: string[]): bigint | undefined {
  const type = innerTypes(container.plain).find((each) => name.test(each.name ?? ''));
  return type && findField(container.at(0n, type), ...members)?.address;
}

/** @param linksSize The bytes that a node's links take, without the padding after them. */
export function nodeElements(container: Value, linksSize: bigint): Pick<Linked, 'element' | 'isMap'> {
  const { scope } = container;
  const first = typeArgument(container);
  const second = MAP.test(container.plain.name ?? '') ? typeArgument(container, 1) : undefined;
  const alignment = (): number => Math.max(alignmentOf(scope, first), second ? alignmentOf(scope, second) : 1);
  const start = lazy(
    () =>
      offsetIn(container, NODE, '_M_storage', '_M_value_field', '_M_data', '__value_') ??
      alignedUp(linksSize, alignment()),
  );
  if (!second) return { element: (node) => ({ value: container.at(node + start(), first) }) };
  const gap = lazy(
    () => offsetIn(container, PAIR, 'second') ?? alignedUp(sizeOf(scope, first), alignmentOf(scope, second)),
  );
  return {
    isMap: true,
    element: (node) => ({
      key: container.at(node + start(), first),
      value: container.at(node + start() + gap(), second),
    }),
  };
}

/** Of a member that nodes link to, which therefore lies in memory. */
export const headAddress = (container: Value, ...paths: string[]): bigint => addressOf(field(container, ...paths));
