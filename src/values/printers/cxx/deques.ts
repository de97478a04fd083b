import type { Value } from '../../value';
import { indexed, type View } from '../../view';
import { distance, ensureRoom } from '../contiguous';
import { ensure, field, pointerField, unknownLayout } from '../layout';
import type { Printer } from '../printer';
import { std } from './names';

/** @param blocks Points at the first of the pointers to blocks. */
function blocksView(blocks: Value, perBlock: bigint, skipped: bigint, length: bigint): View {
  const at = (index: bigint): Value =>
    blocks.element((skipped + index) / perBlock).element((skipped + index) % perBlock);
  if (length > 0n) ensureRoom(at(0n), 1n);
  return indexed(length, at);
}

const gnuDeque: Printer = {
  name: std('deque'),
  view(value) {
    const [start, finish] = [field(value, '_M_impl._M_start'), field(value, '_M_impl._M_finish')];
    const [map, blocks] = [pointerField(value, '_M_impl._M_map'), field(start, '_M_node')];
    // So it is while it is being moved from, and before a global one is made.
    if (map.bits() === 0n && blocks.bits() === 0n) return indexed(0n, unknownLayout);
    const last = field(finish, '_M_node');
    ensureRoom(map.target(), distance(map, last) + 1n, field(value, '_M_impl._M_map_size').bits());
    const perBlock = distance(field(start, '_M_first'), field(start, '_M_last'));
    const [skipped = 0n, rest = 0n] = [start, finish].map((end) => {
      const first = field(end, '_M_first');
      const index = distance(first, field(end, '_M_cur'));
      ensure(index < perBlock && field(end, '_M_node').target().bits() === first.bits(), 'an end is not in its block');
      return index;
    });
    const length = distance(blocks, last) * perBlock + rest - skipped;
    ensure(length >= 0n, 'it ends before it begins');
    return blocksView(blocks, perBlock, skipped, length);
  },
};

const llvmDeque: Printer = {
  name: std('deque'),
  view(value) {
    const blocks = pointerField(value, '__map_.__begin_');
    const [skipped, length] = [field(value, '__start_').bits(), field(value, '__size_.__value_', '__size_').bits()];
    const [count, { size }] = [distance(blocks, pointerField(value, '__map_.__end_')), blocks.target().target()];
    const perBlock = size < 256n ? 4096n / size : 16n;
    ensureRoom(blocks.target(), count);
    ensure(skipped + length <= count * perBlock, `its blocks have no room for ${length} elements`);
    return blocksView(blocks, perBlock, skipped, length);
  },
};

export const DEQUES = [gnuDeque, llvmDeque];
