import type { ByteSource } from './source';

const PAGE_SIZE = 16 * 1024;
const MAX_PAGES = 1024;
const MAX_READ_AHEAD_PAGES = 128;

/**
 * Puts a bounded cache in front of a source. A browser charges milliseconds for a read however small, so
 * neighbouring misses become one read, and a reader that walks forwards gets ever larger ones.
 */
export function withPageCache(source: ByteSource, maxPages = MAX_PAGES): ByteSource {
  // A Map iterates in insertion order, which makes its first key the least recently used page.
  const pages = new Map<number, Uint8Array>();
  const maxRun = Math.min(MAX_READ_AHEAD_PAGES, maxPages);
  let pageAfterLastMiss = Number.NEGATIVE_INFINITY;
  let newest = -1;
  let readAhead = 1;

  function load(first: number, needed: number): Uint8Array {
    const isSequential = first >= pageAfterLastMiss && first <= pageAfterLastMiss + 1;
    readAhead = isSequential ? Math.min(readAhead * 2, maxRun) : 1;
    let count = 1;
    while (count < Math.max(needed, readAhead) && !pages.has(first + count)) count++;
    pageAfterLastMiss = first + count;

    const start = first * PAGE_SIZE;
    const bytes = source.read(start, Math.min(count * PAGE_SIZE, source.size - start));
    for (let at = 0; at < bytes.length; at += PAGE_SIZE) {
      // A copy, so that evicting a page frees its memory.
      pages.set(first + at / PAGE_SIZE, new Uint8Array(bytes.subarray(at, at + PAGE_SIZE)));
    }
    for (const oldest of pages.keys()) {
      if (pages.size <= maxPages) break;
      pages.delete(oldest);
    }
    return bytes.subarray(0, PAGE_SIZE);
  }

  function page(index: number, needed: number): Uint8Array {
    const found = pages.get(index);
    if (!found) return load(index, needed);
    if (index !== newest) {
      pages.delete(index);
      pages.set(index, found);
      newest = index;
    }
    return found;
  }

  function read(offset: number, wanted: number): Uint8Array {
    const length = Math.min(wanted, source.size - offset);
    if (offset < 0 || length <= 0) return new Uint8Array(0);
    const first = Math.floor(offset / PAGE_SIZE);
    const last = Math.floor((offset + length - 1) / PAGE_SIZE);
    const skip = offset - first * PAGE_SIZE;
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
