/** `.debug_names`: DWARF 5, section 6.1.1. A linker puts the indexes of its inputs end to end. */
import { Cursor, unlessDamaged } from '../../bytes/cursor';
import { lazy } from '../../bytes/lazy';
import { nameParts } from '../../model/qualified-names';
import { readForm } from './forms';
import type { NameTable } from './name-index';
import { readGrowing, recordAt } from './records';
import type { UnitIndex } from './unit-index';
import { spellingOf } from './unit-names';

const [IDX_COMPILE_UNIT, IDX_TYPE_UNIT] = [1, 2];
const HEADER_SIZE = 44;

interface OneIndex {
  readonly end: number;
  keys(): number[];
  unitsWith(name: string): number[];
}

/** Section 7.33, with the case of ASCII folded. */
function hashOf(name: string): number {
  const bytes = new TextEncoder().encode(name.replace(/[A-Z]/g, (letter) => letter.toLowerCase()));
  return bytes.reduce((hash, byte) => (hash * 33 + byte) >>> 0, 5381);
}

/** By code, each attribute's meaning and form. */
function readShapes(cursor: Cursor): Map<number, [number, number][]> {
  const shapes = new Map<number, [number, number][]>();
  for (let code = cursor.uleb(); code !== 0; code = cursor.uleb()) {
    const attributes: [number, number][] = [];
    cursor.uleb();
    for (let name = cursor.uleb(), form = cursor.uleb(); name || form; name = cursor.uleb(), form = cursor.uleb())
      attributes.push([name, form]);
    shapes.set(code, attributes);
  }
  return shapes;
}

function readOne(units: UnitIndex, start: number): OneIndex {
  const [source, { littleEndian }] = [units.section('names'), units];
  const { cursor, offsetSize, end } = recordAt(source, start, littleEndian, HEADER_SIZE);
  const version = cursor.u16();
  cursor.skip(2);
  const [unitCount, typeCount, foreignCount] = [cursor.u32(), cursor.u32(), cursor.u32()];
  const [bucketCount, nameCount, shapesSize, augmentationSize] = [
    cursor.u32(),
    cursor.u32(),
    cursor.u32(),
    cursor.u32(),
  ];
  const unitsAt = start + cursor.at + augmentationSize;
  const bucketsAt = unitsAt + (unitCount + typeCount) * offsetSize + 8 * foreignCount;
  const hashesAt = bucketsAt + 4 * bucketCount;
  const stringsAt = hashesAt + (bucketCount > 0 ? 4 * nameCount : 0);
  const entriesAt = stringsAt + nameCount * offsetSize;
  const shapesAt = entriesAt + nameCount * offsetSize;
  const poolAt = shapesAt + shapesSize;
  if (version !== 5 || poolAt > Math.min(end, source.size)) throw new RangeError('An index of names makes no sense.');

  const item = (table: number, index: number, size: number = offsetSize): number =>
    new Cursor(source.read(table + index * size, size), littleEndian).unsigned(size);
  const shapes = lazy(() => readShapes(new Cursor(source.read(shapesAt, shapesSize), littleEndian)));
  const nameAt = (row: number): string =>
    readGrowing(units.section('str'), item(stringsAt, row), true, (text) => text.string());

  function keysIn(entries: Cursor): number[] {
    const keys: number[] = [];
    for (let shape = shapes().get(entries.uleb()); shape; shape = shapes().get(entries.uleb())) {
      const encoding = { version, offsetSize, addressSize: offsetSize };
      const values = new Map(shape.map(([name, form]) => [name, readForm(entries, form, encoding)]));
      // A type unit in a `.dwo` is found through the unit that it was compiled with.
      const type = values.get(IDX_TYPE_UNIT) ?? typeCount;
      keys.push(item(unitsAt, type < typeCount ? unitCount + type : (values.get(IDX_COMPILE_UNIT) ?? 0)));
    }
    return keys;
  }

  /** Newer GDBs write no hashes. */
  const unhashed = lazy(() =>
    Uint32Array.from({ length: nameCount }, (_, row) => spellingOf(nameParts(nameAt(row)).at(-1) ?? '')),
  );

  function rowsWith(name: string): number[] {
    const [rows, hash] = [[] as number[], hashOf(name)];
    if (bucketCount === 0) {
      const spelling = spellingOf(name);
      for (let row = unhashed().indexOf(spelling); row >= 0; row = unhashed().indexOf(spelling, row + 1))
        rows.push(row);
      return rows;
    }
    const bucket = hash % bucketCount;
    for (let row = item(bucketsAt, bucket, 4) - 1; row >= 0 && row < nameCount; row++) {
      const other = item(hashesAt, row, 4);
      if (other % bucketCount !== bucket) break;
      if (other === hash) rows.push(row);
    }
    return rows;
  }

  return {
    end,
    keys: () => Array.from({ length: unitCount + typeCount }, (_, index) => item(unitsAt, index)),
    unitsWith: (name) =>
      rowsWith(name).flatMap((row) => readGrowing(source, poolAt + item(entriesAt, row), littleEndian, keysIn)),
  };
}

export function readDebugNames(units: UnitIndex): NameTable | undefined {
  const indexes: OneIndex[] = [];
  unlessDamaged(() => {
    for (let at = 0; at < units.section('names').size; at = indexes.at(-1)?.end ?? 0) indexes.push(readOne(units, at));
  });
  if (indexes.length === 0) return undefined;
  const listed = lazy(() => new Set(indexes.flatMap((index) => unlessDamaged(index.keys) ?? [])));
  return {
    *unitsWith(name) {
      // A compiler lists the last part of a name, and GDB 13 the whole.
      for (const each of new Set([nameParts(name).at(-1) ?? '', name]))
        for (const index of indexes) yield* unlessDamaged(() => index.unitsWith(each)) ?? [];
    },
    covers: (key) => listed().has(key),
  };
}
