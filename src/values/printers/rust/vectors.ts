import type { Value } from '../../value';
import { indexed } from '../../view';
import { charactersFrom, elementsFrom, ensureRoom } from '../contiguous';
import { ensure, field, typeArgument, unlessOptimizedOut } from '../layout';
import type { Printer } from '../printer';
import { innermost, pointee, U8 } from './parts';

/** Elements without a size need no room, and the capacity then says nothing. */
function bufferOf(owner: Value): { first: Value; capacity(): bigint | undefined } {
  const buffer = field(owner, 'buf.inner', 'buf');
  const first = pointee(field(buffer, 'ptr'), typeArgument(owner));
  ensure(first.address !== 0n, 'its pointer is null');
  return { first, capacity: () => (first.size === 0n ? undefined : innermost(field(buffer, 'cap')).bits()) };
}

const vec: Printer = {
  name: /^alloc::vec::Vec</,
  view(value) {
    const { first, capacity } = bufferOf(value);
    return { ...elementsFrom(first, field(value, 'len').bits(), unlessOptimizedOut(capacity)), brackets: '[]' };
  },
};

const string: Printer = {
  name: /^(alloc::string::String|std::ffi::os_str::OsString|std::path::PathBuf)$/,
  view(value) {
    const bytes = field(
      value,
      'vec',
      'inner.inner.inner.bytes',
      'inner.inner.bytes',
      'inner.inner.inner',
      'inner.inner',
    );
    const { first, capacity } = bufferOf(bytes);
    return charactersFrom(first.as(U8), field(bytes, 'len').bits(), unlessOptimizedOut(capacity));
  },
};

const cString: Printer = {
  name: /^alloc::ffi::c_str::CString$/,
  view: (value) => charactersFrom(field(value, 'inner.data_ptr').target(), field(value, 'inner.length').bits() - 1n),
};

const deque: Printer = {
  name: /^alloc::collections::vec_deque::VecDeque</,
  view(value) {
    const { first, capacity } = bufferOf(value);
    const room = capacity() ?? 1n << 63n;
    // Before Rust 1.67 it ran from `tail` to `head`.
    const [head, tail] = [innermost(field(value, 'head')).bits(), value.find('tail')?.bits()];
    const [start, length] =
      tail === undefined ? [head, field(value, 'len').bits()] : [tail, (head - tail + room) % room];
    ensureRoom(first, length, room);
    ensure(start <= room && head <= room, 'it begins beyond its capacity');
    return {
      ...indexed(length, (index) => first.as(first.type, ((start + index) % room) * first.size)),
      brackets: '[]',
    };
  },
};

const heap: Printer = {
  name: /^alloc::collections::binary_heap::BinaryHeap</,
  view: (value) => ({ actual: field(value, 'data') }),
};

export const VECTORS = [vec, string, cString, deque, heap];
