import type { Member } from '../bytes/archives';
import type { NamedFile } from '../model/binary';

export interface OpenFile extends NamedFile, Partial<Pick<Member, 'caveat' | 'facts'>> {
  /** From the folder or the archive that it came in, if any. A source that was looked for has its recorded path. */
  readonly path: string;
  /** The file that it was unwrapped from. */
  readonly origin?: OpenFile;
  /** Where the host's `Disk` has these very bytes. */
  readonly diskPath?: string;
  /** What a pack says that it is. */
  readonly packedAs?: 'core' | 'companion';
  /** The format that a pack says to read it as. */
  readonly as?: string;
  /** Set for one that a debuginfod server sent. */
  readonly isFetched?: boolean;
}
