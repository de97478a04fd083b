import { crc32Of } from '../../bytes/crc32';
import type { ByteSource } from '../../bytes/source';

const HEAD_SIZE = 1 << 14;
/** The CRC of any bytes that end in their own, as an ESP-IDF image does. */
const RESIDUE = 0x2144df1c;

function sumOf(bytes: Uint8Array): number {
  const sum = crc32Of(bytes);
  return sum === RESIDUE ? crc32Of(bytes.subarray(0, -4)) : sum;
}

/**
 * Tells one core from another, whatever its name or wrapping, by its size and its two ends. Links and stored
 * bookmarks hold it, so it must never change.
 */
export function fingerprintOf({ source }: { readonly source: ByteSource }): string {
  const sums = [0, Math.max(0, source.size - HEAD_SIZE)].map((offset) => sumOf(source.read(offset, HEAD_SIZE)));
  return sums.map((sum) => sum.toString(16).padStart(8, '0')).join('') + source.size.toString(16);
}
