import type { Value } from '../../value';
import type { View } from '../../view';
import { field, pointerField, wordSizeOf } from '../layout';
import { linkedView } from '../linked';
import type { Printer } from '../printer';
import { chain } from './lists';
import { std } from './names';
import { nodeElements } from './nodes';

const TABLE = std('unordered_(map|multimap|set|multiset)');

function tableView(value: Value, first: Value, length: Value, wordsBefore: bigint): View {
  const { scope } = value;
  return linkedView(value, {
    length: length.bits(),
    nodes: () => chain(scope, first.bits()),
    ...nodeElements(value, wordsBefore * wordSizeOf(scope)),
  });
}

const gnuTable: Printer = {
  name: TABLE,
  view: (value) =>
    tableView(value, pointerField(value, '_M_h._M_before_begin._M_nxt'), field(value, '_M_h._M_element_count'), 1n),
};

const llvmTable: Printer = {
  name: TABLE,
  view: (value) =>
    tableView(
      value,
      pointerField(value, '__table_.__first_node_.__next_', '__table_.__p1_.__value_.__next_'),
      field(value, '__table_.__size_', '__table_.__p2_.__value_'),
      2n,
    ),
};

export const HASH_TABLES = [gnuTable, llvmTable];
