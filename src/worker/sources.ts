import type { Member } from '../bytes/archives';
import type { NamedFile } from '../model/binary';

export interface OpenFile extends NamedFile, Partial<Pick<Member, 'caveat' | 'facts'>> {
  /** The file that it was unwrapped from. */
  readonly origin?: OpenFile;
  /** Set when these are the very bytes of a local file, and a worker can read it. */
  readonly file?: File;
  /** Reads past the cache, and so refuses if the file is no longer what it was. */
  check?(): void;
  /** From the folder that it came in, if any. */
  readonly path: string;
  /** A part of the file that the browser can save without our holding it in memory. */
  blob(start: number, end: number): Blob;
}
