import { type Abi, type ByteSource, type Slice, sliceOf, subSlice } from '../bytes/source';
import { cString } from '../bytes/text';
import type { Segment } from '../model/binary';

const USUAL_NAME = 256;
const MAX_NAME = 1 << 14;

/** Each entry of a table that is in the file whole. */
export function entriesOf(source: ByteSource, offset: number, count: number, entrySize: number, abi: Abi): Slice[] {
  const present = Math.max(0, Math.min(count, Math.floor((source.size - offset) / entrySize)));
  const table = sliceOf(source, offset, present * entrySize, abi);
  return Array.from({ length: Math.floor(table.bytes.length / entrySize) }, (_, index) =>
    subSlice(table, index * entrySize, entrySize),
  );
}

export function stringAt(source: ByteSource, offset: number): string {
  const start = source.read(offset, USUAL_NAME);
  return cString(start.includes(0) ? start : source.read(offset, MAX_NAME));
}

export function segment(address: bigint | number, size: bigint | number, offset: bigint | number): Segment {
  return { start: BigInt(address), end: BigInt(address) + BigInt(size), offset: Number(offset) };
}

/** The C compilers of the a.out systems put an underscore before every name. */
export function withoutUnderscore(name: string): string {
  return name.replace(/^_/, '');
}
