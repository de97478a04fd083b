/** The indexes of a `.dwp`, which say where each unit's share of every section lies: DWARF 5, section 7.3.5. */
import { Cursor, unlessDamaged } from '../../bytes/cursor';
import { windowOf } from '../../bytes/source';
import type { DwarfSections } from './records';

export interface PackageIndex {
  readonly count: number;
  /** From 1. */
  rowOf(id: bigint): number | undefined;
  /** The sections as the unit's own `.dwo` had them. */
  sectionsOf(row: number): DwarfSections;
}

const HEADER_SIZE = 16;
const MAX_COLUMNS = 16;
const MAX_PROBES = 4096;
/** By a column's number. GNU's form has version 2. */
const COLUMNS: Readonly<Partial<Record<number, readonly string[]>>> = {
  2: ['', 'info', 'types', 'abbrev', 'line', 'loc', 'str_offsets'],
  5: ['', 'info', '', 'abbrev', 'line', 'loclists', 'str_offsets', '', 'rnglists'],
};

function readIndex(file: DwarfSections, name: string): PackageIndex | undefined {
  const { littleEndian } = file;
  const source = file.section(name);
  const at = (offset: number, length: number): Cursor => new Cursor(source.read(offset, length), littleEndian);
  const header = at(0, HEADER_SIZE);
  const names = COLUMNS[header.u32()] ?? COLUMNS[at(0, 2).u16()];
  const [columnCount, count, slots] = [header.u32(), header.u32(), header.u32()];
  const columnsAt = HEADER_SIZE + 12 * slots;
  const rowSize = 4 * columnCount;
  if (!names || columnCount > MAX_COLUMNS || count > slots || columnsAt + (2 * count + 1) * rowSize > source.size)
    return undefined;
  const columns = Array.from({ length: columnCount }, (_, index) => names[at(columnsAt + 4 * index, 4).u32()]);

  return {
    count,
    rowOf(id) {
      const mask = BigInt(slots - 1);
      const step = Number((id >> 32n) & mask) | 1;
      for (let slot = Number(id & mask), left = Math.min(slots, MAX_PROBES); left > 0; left--) {
        const row = unlessDamaged(() => at(HEADER_SIZE + 8 * slots + 4 * slot, 4).u32());
        if (!row || row > count) break;
        if (at(HEADER_SIZE + 8 * slot, 8).wide(8) === id) return row;
        slot = (slot + step) % slots;
      }
      return undefined;
    },
    sectionsOf: (row) => ({
      littleEndian,
      section(section) {
        const column = columns.indexOf(section);
        if (column < 0) return section === 'str' ? file.section(section) : windowOf(source, 0, 0);
        const cell = (index: number): number => at(columnsAt + index * rowSize + 4 * column, 4).u32();
        return windowOf(file.section(section), cell(row), cell(count + row));
      },
    }),
  };
}

export function readPackageIndex(file: DwarfSections, name: 'cu_index' | 'tu_index'): PackageIndex | undefined {
  return unlessDamaged(() => readIndex(file, name));
}
