import { lazy } from './lazy';
import type { ByteSource } from './source';
import { chunksOf } from './unpack/chunks';

const tableOnce = lazy(() =>
  Int32Array.from({ length: 256 }, (_, byte) => {
    let value = byte;
    for (let bit = 0; bit < 8; bit++) value = value & 1 ? 0xedb88320 ^ (value >>> 1) : value >>> 1;
    return value;
  }),
);

/** zlib's, which fflate has but does not export. */
export function crc32(source: ByteSource): number {
  const table = tableOnce();
  let crc = -1;
  for (const chunk of chunksOf(source, 1 << 22)) {
    for (let at = 0; at < chunk.length; at++) crc = (table[(crc ^ (chunk[at] ?? 0)) & 0xff] ?? 0) ^ (crc >>> 8);
  }
  return ~crc >>> 0;
}
