import { lastIndexWhere } from '../sorted';
import type { ByteSource } from '../source';

/** `map` has an offset and a length for each stored piece, in order. The rest of the `size` bytes is zeros. */
export function sparseSource(stored: ByteSource, map: readonly number[], size: number): ByteSource {
  const pieces: { start: number; length: number; at: number }[] = [];
  let [at, end, known] = [0, 0, size];
  for (let index = 0; index + 1 < map.length; index += 2) {
    const [start = 0, stated = 0] = [map[index], map[index + 1]];
    const length = start >= end ? Math.min(stated, stored.size - at) : 0;
    if (length > 0) pieces.push({ start, length, at });
    if (length !== stated) {
      // Past a piece that is lost, a hole cannot be told from data.
      known = Math.min(size, start >= end ? start + length : end);
      break;
    }
    [at, end] = [at + length, start + length];
  }

  function read(offset: number, wanted: number): Uint8Array {
    const bytes = new Uint8Array(offset < 0 ? 0 : Math.max(0, Math.min(wanted, known - offset)));
    const last = offset + bytes.length;
    let index = Math.max(
      0,
      lastIndexWhere(pieces.length, (each) => (pieces[each]?.start ?? 0) <= offset),
    );
    for (let piece = pieces[index]; piece && piece.start < last; piece = pieces[++index]) {
      const [from, to] = [Math.max(offset, piece.start), Math.min(last, piece.start + piece.length)];
      if (from < to) bytes.set(stored.read(piece.at + from - piece.start, to - from), from - offset);
    }
    return bytes;
  }
  return { size: known, read };
}
