/** The headers of a PE file. Its addresses are RVAs: they count from wherever it was loaded. */
import { Cursor, unlessDamaged } from '../../bytes/cursor';
import { type ByteSource, windowOf } from '../../bytes/source';
import { startsWithAscii } from '../../bytes/text';

export const DIRECTORY = { exports: 0, exceptions: 3, relocations: 5, debug: 6 } as const;
const PE32_PLUS = 0x20b;
const MEM_EXECUTE = 0x20000000;
const MAX_TABLE_SIZE = 1 << 26;

export interface PeSection {
  readonly rva: number;
  readonly size: number;
  readonly offset: number;
  readonly fileSize: number;
  readonly isCode: boolean;
}

export interface PeImage {
  readonly source: ByteSource;
  readonly machine: number;
  readonly wordSize: 4 | 8;
  readonly timeDateStamp: number;
  readonly imageBase: bigint;
  readonly sizeOfImage: number;
  readonly sections: readonly PeSection[];
  /** To the end of the section. */
  at(rva: number): ByteSource;
  cursorAt(rva: number, size: number): Cursor;
  directory(index: number): { readonly rva: number; readonly size: number };
}

export function readPeImage(source: ByteSource): PeImage | undefined {
  return unlessDamaged(() => {
    const stub = source.read(0, 64);
    const headers = startsWithAscii(stub, 'MZ') ? source.read(new Cursor(stub, true, 60).u32(), 8192) : stub;
    if (headers === stub || !startsWithAscii(headers, 'PE\0\0')) return undefined;
    const field = (offset: number): Cursor => new Cursor(headers, true, offset);
    const wordSize = field(24).u16() === PE32_PLUS ? 8 : 4;
    const directoriesAt = wordSize === 8 ? 136 : 120;
    const sections = Array.from({ length: field(6).u16() }, (_, index): PeSection => {
      const cursor = field(24 + field(20).u16() + 40 * index + 8);
      const [size, rva, fileSize, offset, , flags] = [
        cursor.u32(),
        cursor.u32(),
        cursor.u32(),
        cursor.u32(),
        cursor.skip(12),
        cursor.u32(),
      ];
      return { rva, size, offset, fileSize: Math.min(size, fileSize), isCode: (flags & MEM_EXECUTE) !== 0 };
    });
    function at(wanted: number): ByteSource {
      const {
        rva = 0,
        offset = 0,
        fileSize = 0,
      } = sections.find((each) => each.rva <= wanted && wanted < each.rva + each.fileSize) ?? {};
      return windowOf(source, offset + wanted - rva, fileSize - (wanted - rva));
    }
    return {
      source,
      wordSize,
      sections,
      at,
      machine: field(4).u16(),
      timeDateStamp: field(8).u32(),
      imageBase: field(wordSize === 8 ? 48 : 52).wide(wordSize),
      sizeOfImage: field(80).u32(),
      cursorAt: (rva, size) => new Cursor(at(rva).read(0, Math.min(size, MAX_TABLE_SIZE)), true),
      directory(index) {
        const cursor = field(directoriesAt + 8 * index);
        return index < field(directoriesAt - 4).u32() ? { rva: cursor.u32(), size: cursor.u32() } : { rva: 0, size: 0 };
      },
    };
  });
}
