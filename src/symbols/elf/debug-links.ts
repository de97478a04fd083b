/** How an ELF file leads to debug information that is kept elsewhere, or packed inside it. */
import { Cursor, unlessDamaged } from '../../bytes/cursor';
import { hexBytes } from '../../bytes/notation';
import { alignUp, concatenated, memorySource } from '../../bytes/source';
import { unxz } from '../../bytes/unpack/xz';
import type { DebugLinks } from '../../model/binary';
import { type ElfFile, readElfFile } from './file';

const MAX_LINK_SIZE = 8192;
const MAX_MINI_DEBUG_SIZE = 1 << 28;

export function readDebugLinks(file: ElfFile): DebugLinks {
  function read<T>(name: string, parse: (cursor: Cursor) => T): T | undefined {
    const bytes = file.named(name)?.source.read(0, MAX_LINK_SIZE);
    return bytes && unlessDamaged(() => parse(new Cursor(bytes, file.abi.littleEndian)));
  }
  const standard = read('.debug_sup', (cursor) => {
    cursor.skip(2);
    const [isSupplement, path] = [cursor.u8() !== 0, cursor.string()];
    return { isSupplement, path, id: hexBytes(cursor.take(cursor.uleb())) };
  });
  return {
    debugFile: read('.gnu_debuglink', (cursor) => {
      const name = cursor.string();
      cursor.at = alignUp(cursor.at, 4);
      return { name, crc: cursor.u32() };
    }),
    supplement: standard?.isSupplement
      ? undefined
      : (standard ??
        read('.gnu_debugaltlink', (cursor) => ({
          path: cursor.string(),
          id: hexBytes(cursor.bytes.subarray(cursor.at)),
        }))),
    supplementId: standard?.isSupplement ? standard.id : undefined,
  };
}

/** MiniDebugInfo: an ELF file with only the symbols that `.dynsym` lacks, packed with xz. */
export function readMiniDebugInfo(file: ElfFile): ElfFile | undefined {
  const packed = file.named('.gnu_debugdata');
  return unlessDamaged(() => {
    const chunks: Uint8Array[] = [];
    let size = 0;
    for (const chunk of packed ? unxz(packed.source) : []) {
      size += chunk.length;
      if (size > MAX_MINI_DEBUG_SIZE) return undefined;
      chunks.push(chunk.slice());
    }
    return readElfFile(memorySource(concatenated(chunks)));
  });
}
