import type { ByteSource } from '../source';

/** Unpacked bytes, in order. Data that is corrupt or cut off throws a `RangeError` after all that came before. */
export type Unpacker = (packed: ByteSource) => Generator<Uint8Array, void>;

export function* chunksOf(source: ByteSource, size: number): Generator<Uint8Array, void> {
  for (let at = 0; at < source.size; at += size) yield source.read(at, size);
}
