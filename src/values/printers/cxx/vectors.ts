import type { Type } from '../../../model/types';
import { Value } from '../../value';
import { indexed, type View } from '../../view';
import { distance, elementsFrom, ensureRoom } from '../contiguous';
import {
  ensure,
  ensureMapped,
  field,
  findField,
  pointerField,
  templateArguments,
  unknownLayout,
  unlessOptimizedOut,
} from '../layout';
import type { Printer } from '../printer';
import { std } from './names';

const BOOL: Type = { kind: 'base', name: 'bool', encoding: 'boolean', size: 1 };
const BITS = new RegExp(`${std('vector').source}bool,`);

function bitsView(words: Value, length: bigint, wordCount: bigint): View {
  const width = words.target().size * 8n;
  ensureRoom(words.target(), (length + width - 1n) / width, wordCount);
  return indexed(length, (index) =>
    Value.orMissing(words.scope, BOOL, () =>
      Value.from(words.scope, BOOL, { number: (words.element(index / width).bits() >> (index % width)) & 1n }),
    ),
  );
}

const gnuBits: Printer = {
  name: BITS,
  view(value) {
    const words = pointerField(value, '_M_impl._M_start._M_p');
    const [width, rest] = [words.target().size * 8n, field(value, '_M_impl._M_finish._M_offset').bits()];
    ensure(rest < width, 'it ends beyond its last word');
    const length = distance(words, field(value, '_M_impl._M_finish._M_p')) * width + rest;
    return bitsView(words, length, distance(words, field(value, '_M_impl._M_end_of_storage')));
  },
};

const llvmBits: Printer = {
  name: BITS,
  view: (value) =>
    bitsView(
      pointerField(value, '__begin_'),
      field(value, '__size_').bits(),
      field(value, '__cap_', '__cap_alloc_.__value_').bits(),
    ),
};

const vector: Printer = {
  name: std('vector'),
  view(value) {
    const start = pointerField(value, '_M_impl._M_start', '__begin_');
    const length = distance(start, pointerField(value, '_M_impl._M_finish', '__end_'));
    const limit = findField(value, '_M_impl._M_end_of_storage', '__cap_', '__end_cap_.__value_');
    const capacity = limit && unlessOptimizedOut(() => distance(start, limit));
    // Memory that is filled with one byte has three equal pointers too.
    if (length === 0n && start.bits() !== 0n) ensureMapped(value.scope, start.bits(), 1n);
    return elementsFrom(start.target(), length, capacity);
  },
};

const array: Printer = {
  name: std('array'),
  view: (value) =>
    templateArguments(value)[1]?.value === 0n
      ? indexed(0n, unknownLayout)
      : { actual: field(value, '_M_elems', '__elems_') },
};

const span: Printer = {
  name: std('span|initializer_list'),
  view(value) {
    const start = pointerField(value, '_M_ptr', '_M_array', '__data_', '__data', '__begin_');
    const length = findField(value, '_M_extent._M_extent_value', '_M_len', '__size_', '__size')?.bits();
    return elementsFrom(start.target(), length ?? templateArguments(value)[1]?.value ?? unknownLayout());
  },
};

const adaptor: Printer = {
  name: std('stack|queue|priority_queue'),
  view: (value) => ({ actual: field(value, 'c') }),
};

export const VECTORS = [gnuBits, llvmBits, vector, array, span, adaptor];
