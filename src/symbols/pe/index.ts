/** Windows programs and libraries: their exports, their code, and on x64 their unwind tables. PDB files are not read. */
import { Cursor, unlessDamaged } from '../../bytes/cursor';
import { lazy } from '../../bytes/lazy';
import { viewOf } from '../../bytes/scalars';
import type { ByteSource } from '../../bytes/source';
import type { Executable, ProgramSymbol } from '../../model/binary';
import { codeIdOf, codeViewIds } from '../../model/windows-ids';
import { segment, stringAt } from '../tables';
import { DIRECTORY, type PeImage, readPeImage } from './image';
import { functionNear, x64RuleAt } from './x64-unwind';

const MACHINE_AMD64 = 0x8664;
const CODEVIEW = 2;
const DEBUG_ENTRY_SIZE = 28;
const MAX_EXPORTS = 1 << 16;
const MAX_FUNCTION_SIZE = 4096;
const RELOCATION_SIZES: Readonly<Partial<Record<number, 4 | 8>>> = { 3: 4, 10: 8 };

function debugIdOf(image: PeImage): string | undefined {
  const { rva, size } = image.directory(DIRECTORY.debug);
  const { bytes } = image.cursorAt(rva, Math.min(size, 64 * DEBUG_ENTRY_SIZE));
  for (let at = 0; at + DEBUG_ENTRY_SIZE <= bytes.length; at += DEBUG_ENTRY_SIZE) {
    const cursor = new Cursor(bytes, true, at + 12);
    const [type, length, , offset] = [cursor.u32(), cursor.u32(), cursor.u32(), cursor.u32()];
    if (type === CODEVIEW) return codeViewIds(image.source.read(offset, Math.min(length, 1024)))?.debugId;
  }
  return undefined;
}

/** Most functions are not exported, so a name must not reach past its own: to its table entry's end, or to padding. */
function sizeOf(image: PeImage, rva: number): number {
  const { own, next = Number.POSITIVE_INFINITY } = image.machine === MACHINE_AMD64 ? functionNear(image, rva) : {};
  if (own) return own.end - rva;
  const code = image.at(rva).read(0, Math.min(MAX_FUNCTION_SIZE, next - rva));
  const padding = code.findIndex((byte, at) => (byte === 0xcc || byte === 0x90) && code[at + 1] === byte && at > 0);
  return padding < 0 ? code.length : padding;
}

function readExports(image: PeImage): ProgramSymbol[] {
  const { rva: start, size } = image.directory(DIRECTORY.exports);
  const head = image.cursorAt(start, size > 0 ? 40 : 0);
  head.skip(20);
  const [addressCount, nameCount] = [head.u32(), Math.min(head.u32(), MAX_EXPORTS)];
  const [addresses, names, ordinals] = [
    image.cursorAt(head.u32(), 4 * addressCount),
    image.cursorAt(head.u32(), 4 * nameCount),
    image.cursorAt(head.u32(), 2 * nameCount),
  ];
  return Array.from({ length: nameCount }, (): ProgramSymbol | [] => {
    const [name, rva] = [
      stringAt(image.at(names.u32()), 0),
      new Cursor(addresses.bytes, true, 4 * ordinals.u16()).u32(),
    ];
    const isCode = image.sections.some((each) => each.isCode && each.rva <= rva && rva < each.rva + each.size);
    // An address inside the table is the name of an export of another library.
    return start <= rva && rva < start + size
      ? []
      : { name, isCode, address: BigInt(rva), size: BigInt(isCode ? sizeOf(image, rva) : 1) };
  }).flat();
}

/** The file as the loader changed it, for having put it at `base`. */
function relocated(image: PeImage, base: bigint): ByteSource {
  const { source, sections } = image;
  const patches = lazy(() => {
    const found = new Map<number, 4 | 8>();
    const { rva, size } = image.directory(DIRECTORY.relocations);
    unlessDamaged(() => {
      for (const cursor = image.cursorAt(rva, size); !cursor.isAtEnd; ) {
        const [page, end] = [cursor.u32(), cursor.at + cursor.u32() - 4];
        const section = sections.find((each) => each.isCode && each.rva <= page && page < each.rva + each.size);
        while (cursor.at < end) {
          const entry = cursor.u16();
          const width = RELOCATION_SIZES[entry >> 12];
          if (section && width) found.set(section.offset + page - section.rva + (entry & 0xfff), width);
        }
      }
    });
    return found;
  });
  function read(offset: number, length: number): Uint8Array {
    const start = Math.max(0, offset - 8);
    const bytes = Uint8Array.from(source.read(start, offset - start + length + 8));
    const [view, delta] = [viewOf(bytes), base - image.imageBase];
    for (let at = 0; at < bytes.length; at++) {
      const width = patches().get(start + at);
      if (width === 8 && at + 8 <= bytes.length) view.setBigUint64(at, view.getBigUint64(at, true) + delta, true);
      if (width === 4 && at + 4 <= bytes.length) view.setUint32(at, view.getUint32(at, true) + Number(delta), true);
    }
    return bytes.subarray(offset - start, offset - start + length);
  }
  return base === image.imageBase ? source : { size: source.size, read };
}

export function readPe(source: ByteSource): Executable | undefined {
  const image = readPeImage(source);
  if (!image) return undefined;
  return {
    family: 'pe',
    source,
    wordSize: image.wordSize,
    codeId: codeIdOf(image.timeDateStamp, image.sizeOfImage),
    debugId: unlessDamaged(() => debugIdOf(image)),
    text: segment(0, image.sizeOfImage, 0),
    data: segment(0, 0, 0),
    // The loader writes imports among the constants, so only the code is known to be as it is here.
    loads: image.sections.map(({ rva, size, offset, fileSize, isCode }) => ({
      ...segment(rva, size, offset),
      fileSize,
      permissions: isCode ? 'r-x' : 'rw-',
    })),
    loadedAt: (bias) => relocated(image, bias),
    isStripped: () => true,
    symbols: lazy(() => unlessDamaged(() => readExports(image)) ?? []),
    unwindTables: () => (image.machine === MACHINE_AMD64 ? [(address) => x64RuleAt(image, address)] : []),
  };
}
