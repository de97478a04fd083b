import type { Load } from '../model/binary';

const PAGE_SIZE = 4096;

/** Bytes of an executable that lay in memory just as they are in the file. */
export interface FileCopy {
  readonly offset: number;
  readonly size: number;
  /** As linked. */
  readonly address: bigint;
}

/**
 * A segment is mapped from the start of a page, so the bytes before the data in its first page are a second copy
 * of the file's. That page is dumped, and it often holds the end of the constants: a small program's unwind tables.
 */
export function fileCopies(loads: readonly Load[]): FileCopy[] {
  return loads
    .map(({ start, offset, fileSize, permissions }) => {
      if (permissions[1] !== 'w') return { offset, size: fileSize, address: start };
      const size = fileSize > 0 ? offset % PAGE_SIZE : 0;
      return { offset: offset - size, size, address: start - BigInt(size) };
    })
    .filter(({ size }) => size > 0);
}
