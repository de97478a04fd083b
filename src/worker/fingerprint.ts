import { crc32Of } from '../bytes/crc32';
import type { Core } from '../model/core';

const HEAD_SIZE = 1 << 14;

/**
 * Tells one core from another, whatever its name or wrapping, by its size and its two ends. Links and stored
 * bookmarks hold it, so it must never change.
 */
export function fingerprintOf({ source }: Pick<Core, 'source'>): string {
  const sums = [0, Math.max(0, source.size - HEAD_SIZE)].map((offset) => crc32Of(source.read(offset, HEAD_SIZE)));
  return sums.map((sum) => sum.toString(16).padStart(8, '0')).join('') + source.size.toString(16);
}
