import type { ByteSource } from '../source';
import { startsWithAscii } from '../text';
import { unbzip2 } from './bzip2';
import { afterSkippableFrames, type Unpacker } from './chunks';
import { uncompress } from './compress';
import { gunzip } from './deflate';
import { unlz4 } from './lz4';
import { unxz } from './xz';
import { unzstd, ZSTD_MAGIC, zstdContentSize } from './zstd';

export interface Compression {
  readonly name: string;
  readonly magics: readonly string[];
  readonly unpack: Unpacker;
  /** At least this much, by its own word. */
  statedSize?(packed: ByteSource): number;
}

/** A block, or the end of a stream that is empty. */
const BZIP2_STARTS = ['1AY&SY', '\x17rE8P\x90'];

const COMPRESSIONS: readonly Compression[] = [
  { name: 'zstd', magics: [ZSTD_MAGIC], unpack: unzstd, statedSize: zstdContentSize },
  { name: 'lz4', magics: ['\x04\x22\x4d\x18', '\x02\x21\x4c\x18'], unpack: unlz4 },
  { name: 'xz', magics: ['\xfd7zXZ\0'], unpack: unxz },
  { name: 'gzip', magics: ['\x1f\x8b\x08'], unpack: gunzip },
  {
    name: 'bzip2',
    magics: [...'123456789'].flatMap((level) => BZIP2_STARTS.map((start) => `BZh${level}${start}`)),
    unpack: unbzip2,
  },
  { name: 'compress', magics: ['\x1f\x9d'], unpack: uncompress },
];

const FIRST_BYTES = new Set<number | undefined>(
  COMPRESSIONS.flatMap(({ magics }) => magics.map((magic) => magic.charCodeAt(0))),
);

export function compressionOf(source: ByteSource): Compression | undefined {
  const head = source.read(afterSkippableFrames(source, 0), 16);
  if (!FIRST_BYTES.has(head[0])) return undefined;
  return COMPRESSIONS.find(({ magics }) => magics.some((magic) => startsWithAscii(head, magic)));
}
