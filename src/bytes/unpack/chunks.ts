import { viewOf } from '../scalars';
import type { ByteSource } from '../source';
import { startsWithAscii } from '../text';

/**
 * Unpacked bytes, in order, each chunk good only until the next is asked for. Data that is corrupt or cut off throws
 * a `RangeError` after all that came before.
 */
export type Unpacker = (packed: ByteSource) => Generator<Uint8Array, void>;

/** Each ends a sentence that begins with the name of the data. */
export const CUT_OFF = 'is cut off';
export const CORRUPT = 'is corrupt';
export const BAD_CHECKSUM = 'fails its checksum, so some bytes may be wrong';

export function* chunksOf(source: ByteSource, size: number): Generator<Uint8Array, void> {
  for (let at = 0; at < source.size; at += size) yield source.read(at, size);
}

export function exactly(source: ByteSource, offset: number, length: number): Uint8Array {
  const bytes = source.read(offset, length);
  if (bytes.length < length) throw new RangeError(CUT_OFF);
  return bytes;
}

/** A sparse file can go on with zeros for terabytes. */
const MAX_PADDING = 1 << 26;

/** Tapes and some tools pad a file with zeros. Gives where they end. */
export function afterZeros(source: ByteSource, offset: number): number {
  for (let at = offset; at < Math.min(source.size, offset + MAX_PADDING); at += 1 << 16) {
    const index = source.read(at, 1 << 16).findIndex(Boolean);
    if (index >= 0) return at + index;
  }
  return source.size;
}

/** zstd and lz4 share these frames, which hold no data. Gives where a run of them ends. */
export function afterSkippableFrames(source: ByteSource, offset: number): number {
  for (let at = offset; ; ) {
    const head = source.read(at, 8);
    if (head.length < 8 || !startsWithAscii(head, '\x2a\x4d\x18', 1) || (head[0] ?? 0) >> 4 !== 5) return at;
    at += 8 + viewOf(head).getUint32(4, true);
  }
}
