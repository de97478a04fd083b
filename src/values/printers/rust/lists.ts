import { addressOf, ensure, field, unknownLayout, wordAt } from '../layout';
import { linkedView } from '../linked';
import type { Printer } from '../printer';
import { innermost, someIn } from './parts';

const list: Printer = {
  name: /^alloc::collections::linked_list::LinkedList</,
  view(value) {
    const head = someIn(field(value, 'head'));
    const first = head && innermost(head).target();
    const part = (node: bigint, name: string) => field(value.at(node, first?.type ?? unknownLayout()), name);
    const link = (node: bigint, name: string): bigint => wordAt(value.scope, addressOf(part(node, name)));
    function* nodes(): Generator<bigint> {
      for (let [last, node] = [0n, first ? addressOf(first) : 0n]; node; [last, node] = [node, link(node, 'next')]) {
        ensure(link(node, 'prev') === last, 'a node does not link back to the one before it');
        yield node;
      }
    }
    const length = field(value, 'len').bits();
    return {
      ...linkedView(value, { length, nodes, element: (node) => ({ value: part(node, 'element') }) }),
      brackets: '[]',
    };
  },
};

export const LISTS = [list];
