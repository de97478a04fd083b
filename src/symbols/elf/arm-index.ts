/** `.ARM.exidx` and `.ARM.extab`, from ARM's exception handling ABI. */
import { Cursor, unlessDamaged } from '../../bytes/cursor';
import { lastIndexWhere } from '../../bytes/sorted';
import type { Located, RuleFinder } from '../dwarf/call-frames';
import type { ElfFile } from './file';

const CANNOT_UNWIND = 1;

/** An offset of 31 bits from the word's own address. */
function relative(word: number, address: number): number {
  return address + ((word << 1) >> 1);
}

function bytesOf(word: number): number[] {
  return [word >>> 24, (word >> 16) & 0xff, (word >> 8) & 0xff, word & 0xff];
}

/** `first` begins the entry, and `rest` has its other words. */
function opcodesOf(first: number, rest: () => Cursor): number[] {
  const isCompact = first >>> 31 === 1;
  if (first >>> 24 === 0x80) return bytesOf(first).slice(1);
  const cursor = rest();
  // Otherwise `first` points at a personality routine. GCC's keep their count and opcodes in the next word.
  const [count = 0, ...opcodes] = isCompact ? bytesOf(first).slice(1) : bytesOf(cursor.u32());
  return [...opcodes, ...Array.from({ length: count }, () => bytesOf(cursor.u32())).flat()];
}

export function armIndex(file: ElfFile, index: Located): RuleFinder {
  const { littleEndian } = file.abi;
  const word = (offset: number): number => new Cursor(index.source.read(offset, 4), littleEndian).u32();
  const startOf = (entry: number): number => relative(word(8 * entry), index.address + 8 * entry) & ~1;
  return (address) =>
    unlessDamaged(() => {
      const entry = lastIndexWhere(Math.floor(index.source.size / 8), (each) => startOf(each) <= address);
      const value = entry < 0 ? CANNOT_UNWIND : word(8 * entry + 4);
      if (value === CANNOT_UNWIND) return undefined;
      const outside = file.at(relative(value, index.address + 8 * entry + 4)).source;
      const first = value >>> 31 ? value : new Cursor(outside.read(0, 4), littleEndian).u32();
      const opcodes = opcodesOf(first, () => new Cursor(outside.read(4, 1024), littleEndian));
      return { table: 'exidx', opcodes: Uint8Array.from(opcodes), offset: address - startOf(entry) };
    });
}
