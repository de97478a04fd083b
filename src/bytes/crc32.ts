/** zlib's CRC, which fflate has but does not export. It takes four bytes a step, since it may have gigabytes to check. */
import { lazy } from './lazy';
import { viewOf } from './scalars';
import type { ByteSource } from './source';
import { chunksOf } from './unpack/chunks';

/** Entry `256 * n + byte` is the remainder of that byte with `n` zero bytes after it. */
const tableOnce = lazy(() =>
  Int32Array.from({ length: 1024 }, (_, index) => {
    let value = index & 0xff;
    for (let bit = 0; bit < 8 * (1 + (index >> 8)); bit++) value = value & 1 ? 0xedb88320 ^ (value >>> 1) : value >>> 1;
    return value;
  }),
);

export function crc32Of(bytes: Uint8Array, before = 0): number {
  const [table, view] = [tableOnce(), viewOf(bytes)];
  let crc = ~before;
  let at = 0;
  for (; at + 4 <= bytes.length; at += 4) {
    crc ^= view.getInt32(at, true);
    crc =
      (table[768 + (crc & 0xff)] ?? 0) ^
      (table[512 + ((crc >>> 8) & 0xff)] ?? 0) ^
      (table[256 + ((crc >>> 16) & 0xff)] ?? 0) ^
      (table[crc >>> 24] ?? 0);
  }
  for (; at < bytes.length; at++) crc = (table[(crc ^ view.getUint8(at)) & 0xff] ?? 0) ^ (crc >>> 8);
  return ~crc >>> 0;
}

export function crc32(source: ByteSource): number {
  let crc = 0;
  for (const chunk of chunksOf(source, 1 << 22)) crc = crc32Of(chunk, crc);
  return crc;
}
