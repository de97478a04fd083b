import type { Scope } from '../../scope';
import type { Value } from '../../value';
import type { View } from '../../view';
import { ensure, field, findField, pointerField, wordAt, wordSizeOf } from '../layout';
import { linkedView } from '../linked';
import type { Printer } from '../printer';
import { std } from './names';
import { headAddress, nodeElements } from './nodes';

/** Nodes that begin with the link to the next. */
export function* chain(scope: Scope, first: bigint): Generator<bigint> {
  for (let node = first; node !== 0n; ) {
    const next = wordAt(scope, node);
    yield node;
    node = next;
  }
}

/** @param forward Which of a node's two words leads to the next. */
function ringView(value: Value, head: bigint, forward: 0 | 1, length: bigint | undefined): View {
  const { scope } = value;
  function* nodes(): Generator<bigint> {
    for (let node = head; ; ) {
      const next = wordAt(scope, node, forward);
      ensure(next !== 0n, 'it has a null link');
      ensure(wordAt(scope, next, 1 - forward) === node, 'a node does not link back to the one before it');
      if (next === head) return;
      yield next;
      node = next;
    }
  }
  return linkedView(value, { length, nodes, ...nodeElements(value, 2n * wordSizeOf(scope)) });
}

const gnuList: Printer = {
  name: std('list'),
  view: (value) =>
    ringView(value, headAddress(value, '_M_impl._M_node'), 0, findField(value, '_M_impl._M_node._M_size')?.bits()),
};

const llvmList: Printer = {
  name: std('list'),
  view: (value) =>
    ringView(value, headAddress(value, '__end_'), 1, field(value, '__size_', '__size_alloc_.__value_').bits()),
};

const forwardList: Printer = {
  name: std('forward_list'),
  view(value) {
    const { scope } = value;
    const paths = ['_M_impl._M_head._M_next', '__before_begin_.__next_', '__before_begin_.__value_.__next_'];
    const first = pointerField(value, ...paths).bits();
    return linkedView(value, { nodes: () => chain(scope, first), ...nodeElements(value, wordSizeOf(scope)) });
  },
};

export const LISTS = [gnuList, llvmList, forwardList];
