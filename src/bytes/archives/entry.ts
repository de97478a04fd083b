import { withCommas } from '../notation';
import { Refusal } from '../refusal';
import type { ByteSource } from '../source';
import type { Unpacker } from '../unpack/chunks';

/** One file of an archive. Its path is only ever shown and compared, never opened or written. */
export interface Entry {
  readonly path: string;
  readonly source: ByteSource;
  /** Set when `source` is still packed in the archive's own way. */
  readonly unpack?: Unpacker;
  readonly statedSize?: number;
  /** A sentence on why some of it, or all, is missing. */
  readonly damage?: string;
  /** What the archive says of the process whose core this is. */
  readonly facts?: readonly (readonly [name: string, value: string])[];
}

/** An entry of any kind. A hard link's target is a path in the archive. */
export interface Item extends Entry {
  readonly kind: 'file' | 'folder' | 'link' | 'hard link' | 'special';
  readonly target?: string;
}

export interface Archive {
  recognise(source: ByteSource): boolean;
  /** Yields nothing, now and then, where the work is long. */
  entries(source: ByteSource, name: string): Iterable<Entry | undefined>;
}

export const MAX_ENTRIES = 200_000;
/** For any file, and then for each of its bytes. zstd packs zeros 32,000 to one, and bzip2 still more. */
const [FREE_BYTES, BYTES_PER_BYTE] = [1e9, 100_000];

export function mostUnpacked(packedSize: number): number {
  return FREE_BYTES + BYTES_PER_BYTE * packedSize;
}

export function checkEntryCount(count: number): void {
  if (count > MAX_ENTRIES)
    throw new Refusal(
      `This archive has more than ${withCommas(MAX_ENTRIES)} files, which is the limit. Take the core out of it first.`,
    );
}
