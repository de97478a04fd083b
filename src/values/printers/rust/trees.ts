import { sizeOf } from '../../types';
import type { Value } from '../../value';
import { addressOf, ensure, ensureMapped, field, typeArgument, unknownLayout, wordAt } from '../layout';
import { linkedView } from '../linked';
import type { Printer } from '../printer';
import { innermost, someIn } from './parts';

const MAX_HEIGHT = 32n;
/** An element is numbered by its node's address and its slot. */
const SLOTS = 256n;

/** An inner node is a leaf and then the pointers to its children. */
function* slotsOf(node: Value, height: bigint, parent: bigint): Generator<bigint> {
  const [{ scope }, address, keys] = [node, addressOf(node), field(node, 'keys').plain];
  ensureMapped(scope, address, node.size);
  ensure(wordAt(scope, addressOf(field(node, 'parent'))) === parent, 'a node does not link back to its parent');
  const [length, capacity] = [field(node, 'len').bits(), keys.kind === 'array' ? keys.count : undefined];
  ensure(typeof capacity === 'bigint' && length <= capacity && length < SLOTS, 'a node is too full');
  for (let slot = 0n; slot <= length; slot++) {
    if (height > 0n) yield* slotsOf(node.at(wordAt(scope, address + node.size, slot), node.type), height - 1n, address);
    if (slot < length) yield address * SLOTS + slot;
  }
}

function rootOf(map: Value): { node: Value; height: bigint } | undefined {
  const root = someIn(field(map, 'root'));
  return root && { node: innermost(field(root, 'node')).target(), height: field(root, 'height').bits() };
}

const tree: Printer = {
  name: /^alloc::collections::btree::(map::BTreeMap|set::BTreeSet)</,
  view(value) {
    const map = value.find('map') ?? value;
    const root = rootOf(map);
    ensure(!root || root.height < MAX_HEIGHT, 'it is too deep');
    function part(number: bigint, array: string, argument: number): Value {
      const [node, type] = [value.at(number / SLOTS, root?.node.type ?? unknownLayout()), typeArgument(map, argument)];
      return field(node, array).as(type, (number % SLOTS) * sizeOf(value.scope, type));
    }
    return linkedView(value, {
      length: field(map, 'length').bits(),
      isMap: map === value,
      nodes: () => (root ? slotsOf(root.node, root.height, 0n) : []),
      element: (number) =>
        map === value
          ? { key: part(number, 'keys', 0), value: part(number, 'vals', 1) }
          : { value: part(number, 'keys', 0) },
    });
  },
};

export const TREES = [tree];
