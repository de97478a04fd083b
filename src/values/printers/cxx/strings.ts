import { unlessDamaged } from '../../../bytes/cursor';
import { characterSize } from '../../strings';
import type { Value } from '../../value';
import type { View } from '../../view';
import { charactersFrom, elementsFrom } from '../contiguous';
import { BYTE, ensure, field, pointerField, wordAt } from '../layout';
import type { Printer } from '../printer';
import { std } from './names';

const textView: typeof charactersFrom = (first, length, capacity) =>
  (characterSize(first.type) === undefined ? elementsFrom : charactersFrom)(first, length, capacity);

function terminated(first: Value, length: bigint, capacity = length): View {
  ensure(length <= capacity, `its length of ${length} is above its capacity of ${capacity}`);
  const view = textView(first, length, capacity + 1n);
  ensure(!unlessDamaged(() => first.as(first.type, length * first.size).bits()), 'no zero ends it');
  return view;
}

const gnuString: Printer = {
  name: std('basic_string'),
  view(value) {
    const first = pointerField(value, '_M_dataplus._M_p').target();
    const [length, { scope, address = 0n }] = [value.find('_M_string_length')?.bits(), first];
    // The old ABI has the length, the capacity and a count of owners before the text.
    if (length === undefined) return terminated(first, wordAt(scope, address, -3), wordAt(scope, address, -2));
    const local = field(value, '_M_local_buf');
    if (local.address === undefined) return terminated(first, length);
    const isLocal = local.address === address;
    return terminated(
      first,
      length,
      isLocal ? local.size / first.size - 1n : field(value, '_M_allocated_capacity').bits(),
    );
  },
};

const llvmString: Printer = {
  name: std('basic_string'),
  view(value) {
    const both = field(value, '__rep_', '__r_.__value_');
    const [long, short] = [field(both, '__l'), field(both, '__s.__data_')];
    // The flag has had several names, but always one place: in the byte at the other end from a short text.
    const isTextFirst = long.plain.kind === 'record' && long.plain.members()[0]?.name === '__data_';
    const byte = both.as(BYTE, isTextFirst ? both.size - 1n : 0n).bits();
    const isLowBit = isTextFirst !== value.scope.core.abi.littleEndian;
    if (byte & (isLowBit ? 1n : 0x80n))
      return terminated(pointerField(long, '__data_').target(), field(long, '__size_').bits());
    const first = short.element(0);
    return terminated(first, isLowBit ? byte >> 1n : byte, short.size / first.size - 1n);
  },
};

const stringView: Printer = {
  name: std('basic_string_view'),
  view: (value) =>
    textView(
      pointerField(value, '_M_str', '__data_', '__data').target(),
      field(value, '_M_len', '__size_', '__size').bits(),
    ),
};

const path: Printer = {
  name: /^std::(__\w+::)*filesystem::(__\w+::)*path$/,
  view: (value) => ({ actual: field(value, '_M_pathname', '__pn_') }),
};

export const STRINGS = [gnuString, llvmString, stringView, path];
