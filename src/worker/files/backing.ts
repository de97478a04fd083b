import type { ByteSource } from '../../bytes/source';
import type { OpenFile } from '../../engine/open-file';

/** What a browser can do with a file besides reading it. */
export interface Backing {
  /** Set when these are the very bytes of a local file, and a worker can read it. */
  readonly file?: File;
  /** Reads past the cache, and so refuses if the file is no longer what it was. */
  check?(): void;
  /** A part of the file that the browser can save without our holding it in memory. */
  blob(start: number, end: number): Blob;
}

const BLOB_PART_SIZE = 1 << 24;
const backings = new WeakMap<ByteSource, Backing>();

export function backed(name: string, source: ByteSource, backing: Backing): OpenFile {
  backings.set(source, backing);
  return { name, path: name, source };
}

/** What was unpacked or passed has none of its own, and is copied. */
export function backingOf({ source }: Pick<OpenFile, 'source'>): Backing {
  function blob(start: number, end: number): Blob {
    const parts: Blob[] = [];
    for (let at = start; at < end; at += BLOB_PART_SIZE)
      parts.push(new Blob([new Uint8Array(source.read(at, Math.min(BLOB_PART_SIZE, end - at)))]));
    return new Blob(parts);
  }
  return backings.get(source) ?? { blob };
}
