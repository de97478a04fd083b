import type { ByteSource } from './source';

export interface CacheShape {
  readonly pageSize: number;
  readonly maxPages: number;
  /** In pages. A longer read goes past the cache. */
  readonly longestRead: number;
}

/** A browser charges milliseconds for a read however small. */
const FOR_SLOW_READS: CacheShape = { pageSize: 1 << 14, maxPages: 1024, longestRead: 128 };
/** A system call costs less than touching a page of fresh memory. */
export const FOR_QUICK_READS: CacheShape = { pageSize: 1 << 10, maxPages: 4096, longestRead: 2 };

const MAX_SHARING = 4;

/**
 * Puts a bounded cache in front of a source, whose reads must give bytes that it will not change. Neighbouring misses
 * become one read, and a reader that walks forwards gets ever larger ones.
 */
export function withPageCache(source: ByteSource, { pageSize, maxPages, longestRead } = FOR_SLOW_READS): ByteSource {
  // A Map iterates in insertion order, which makes its first key the least recently used page.
  const pages = new Map<number, { readonly bytes: Uint8Array; turn: number }>();
  const maxRun = Math.min(longestRead, maxPages);
  let pageAfterLastMiss = Number.NEGATIVE_INFINITY;
  let turns = 0;
  let readAhead = 1;

  function load(first: number, needed: number): Uint8Array {
    const isSequential = first >= pageAfterLastMiss && first <= pageAfterLastMiss + 1;
    readAhead = isSequential ? Math.min(readAhead * 2, maxRun) : 1;
    let count = 1;
    while (count < Math.max(needed, readAhead) && !pages.has(first + count)) count++;
    pageAfterLastMiss = first + count;

    const start = first * pageSize;
    const bytes = source.read(start, Math.min(count * pageSize, source.size - start));
    for (let at = 0; at < bytes.length; at += pageSize) {
      const part = bytes.subarray(at, at + pageSize);
      // A copy, so that one page that stays does not keep a long read in memory.
      pages.set(first + at / pageSize, { bytes: count > MAX_SHARING ? new Uint8Array(part) : part, turn: ++turns });
    }
    for (const oldest of pages.keys()) {
      if (pages.size <= maxPages) break;
      pages.delete(oldest);
    }
    return bytes.subarray(0, pageSize);
  }

  function page(index: number, needed: number): Uint8Array {
    const found = pages.get(index);
    if (!found) return load(index, needed);
    // Moving a page makes garbage, so one that is among the newest stays where it is.
    if (turns - found.turn >= maxPages / 4) {
      pages.delete(index);
      pages.set(index, found);
      found.turn = ++turns;
    }
    return found.bytes;
  }

  function read(offset: number, wanted: number): Uint8Array {
    const length = Math.min(wanted, source.size - offset);
    if (offset < 0 || length <= 0) return new Uint8Array(0);
    const first = Math.floor(offset / pageSize);
    const last = Math.floor((offset + length - 1) / pageSize);
    const skip = offset - first * pageSize;
    if (first === last) return page(first, 1).subarray(skip, skip + length);
    if (last - first >= maxRun) return source.read(offset, length);

    const joined = new Uint8Array(length);
    for (let index = first, filled = 0; index <= last; index++) {
      const from = index === first ? skip : 0;
      const part = page(index, last - index + 1).subarray(from, from + length - filled);
      joined.set(part, filled);
      filled += part.length;
    }
    return joined;
  }

  return { ...source, read };
}
