import type { Value } from '../../value';
import type { View } from '../../view';
import { ensure, field, wordAt, wordSizeOf } from '../layout';
import { linkedView } from '../linked';
import type { Printer } from '../printer';
import { std } from './names';
import { headAddress, nodeElements } from './nodes';

const TREE = std('map|multimap|set|multiset');
/** A red-black tree is at most twice as deep as its length has bits. */
const MAX_DEPTH = 128;

/** Which word of a node each link is. `root` is that of the head, and `size` in bytes. */
type Links = Readonly<Record<'root' | 'parent' | 'left' | 'right', number> & { size: bigint }>;

function treeView(value: Value, head: bigint, length: bigint, links: Links): View {
  const { scope } = value;
  function* nodes(): Generator<bigint> {
    const above: bigint[] = [];
    for (let [parent, node] = [head, wordAt(scope, head, links.root)]; ; ) {
      for (; node !== 0n; [parent, node] = [node, wordAt(scope, node, links.left)]) {
        ensure(wordAt(scope, node, links.parent) === parent, 'a node does not link back to its parent');
        ensure(node !== head && above.push(node) <= MAX_DEPTH, 'its links form a cycle');
      }
      const next = above.pop();
      if (next === undefined) return;
      yield next;
      [parent, node] = [next, wordAt(scope, next, links.right)];
    }
  }
  return linkedView(value, { length, nodes, ...nodeElements(value, links.size) });
}

const gnuTree: Printer = {
  name: TREE,
  view(value) {
    const links = { root: 1, parent: 1, left: 2, right: 3, size: 4n * wordSizeOf(value.scope) };
    const length = field(value, '_M_t._M_impl._M_node_count').bits();
    return treeView(value, headAddress(value, '_M_t._M_impl._M_header'), length, links);
  },
};

const llvmTree: Printer = {
  name: TREE,
  view(value) {
    // A small element lies in the padding after the node's colour.
    const links = { root: 0, left: 0, right: 1, parent: 2, size: 3n * wordSizeOf(value.scope) + 1n };
    const length = field(value, '__tree_.__size_', '__tree_.__pair3_.__value_').bits();
    return treeView(value, headAddress(value, '__tree_.__end_node_', '__tree_.__pair1_'), length, links);
  },
};

export const TREES = [gnuTree, llvmTree];
