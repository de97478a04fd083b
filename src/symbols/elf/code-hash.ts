import { hexBytes } from '../../bytes/notation';
import { alignUp } from '../../bytes/source';
import { type ElfFile, SHT_NOBITS } from './file';

const HASHED_SIZE = 4096;
const HASH_SIZE = 16;

/**
 * What a minidump has for a file without a build id: the first page of `.text`, folded by exclusive or. Breakpad reads
 * on to the end of the last 16 bytes, where other writers stop with the section.
 */
export function codeHashes({ source, sections }: ElfFile): string[] {
  const text = sections().find(({ name, sh_type }) => name === '.text' && sh_type !== SHT_NOBITS);
  if (!text) return [];
  const size = Math.min(Number(text.sh_size), HASHED_SIZE);
  return [size, alignUp(size, HASH_SIZE)].map((length) => {
    const hash = new Uint8Array(HASH_SIZE);
    source.read(Number(text.sh_offset), length).forEach((byte, index) => {
      hash[index % HASH_SIZE] = (hash[index % HASH_SIZE] ?? 0) ^ byte;
    });
    return hexBytes(hash);
  });
}
