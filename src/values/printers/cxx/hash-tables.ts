import type { Value } from '../../value';
import type { View } from '../../view';
import { ensure, ensureMapped, field, pointerField, wordSizeOf } from '../layout';
import { linkedView } from '../linked';
import type { Printer } from '../printer';
import { chain } from './lists';
import { std } from './names';
import { nodeElements } from './nodes';

const TABLE = std('unordered_(map|multimap|set|multiset)');

/** All the nodes are in one chain. The buckets only serve to tell garbage from a table. */
interface Table {
  readonly first: Value;
  readonly length: Value;
  readonly buckets: Value;
  readonly bucketCount: Value;
}

function tableView(value: Value, table: Table, wordsBefore: bigint): View {
  const [{ scope }, length, count] = [value, table.length.bits(), table.bucketCount.bits()];
  ensure(count > 0n || length === 0n, 'it has no buckets');
  if (count > 0n) ensureMapped(scope, table.buckets.bits(), count * wordSizeOf(scope));
  const nodes = () => chain(scope, table.first.bits());
  return linkedView(value, { length, nodes, ...nodeElements(value, wordsBefore * wordSizeOf(scope)) });
}

const gnuTable: Printer = {
  name: TABLE,
  view(value) {
    const table = {
      first: pointerField(value, '_M_h._M_before_begin._M_nxt'),
      length: field(value, '_M_h._M_element_count'),
      buckets: field(value, '_M_h._M_buckets'),
      bucketCount: field(value, '_M_h._M_bucket_count'),
    };
    return tableView(value, table, 1n);
  },
};

const llvmTable: Printer = {
  name: TABLE,
  view(value) {
    // A `unique_ptr`, whose deleter is the count.
    const list = field(value, '__table_.__bucket_list_');
    const word = field(value, '__table_.__size_', '__table_.__p2_.__value_');
    const table = {
      first: pointerField(value, '__table_.__first_node_.__next_', '__table_.__p1_.__value_.__next_'),
      length: word,
      buckets: list.as(word.type),
      bucketCount: list.as(word.type, word.size),
    };
    return tableView(value, table, 2n);
  },
};

export const HASH_TABLES = [gnuTable, llvmTable];
