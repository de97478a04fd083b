/** Which units of a module may define a name: by its index, or else by a scan. */
import { unlessDamaged } from '../../bytes/cursor';
import { lazy } from '../../bytes/lazy';
import type { Effort } from '../../model/debug-info';
import { nameParts } from '../../model/qualified-names';
import { TAG } from './constants';
import { readDebugNames } from './debug-names';
import { readGdbIndex } from './gdb-index';
import { NameScan, type Passing } from './name-scan';
import type { Unit } from './unit';
import type { UnitIndex } from './unit-index';
import { spellingOf, withImports } from './unit-names';

/** An index that a compiler, a linker or GDB wrote. */
export interface NameTable {
  /** The keys of the units that may define a whole name. */
  unitsWith(name: string): Iterable<number>;
  /** Whether it has a unit's names. */
  covers(key: number): boolean;
}

export interface NameIndex {
  listedWith(name: string): Iterable<Unit>;
  scannedWith(name: string, effort: Effort): Iterable<Unit>;
  /** The last parts of the variables' names. It reads all units. */
  variableKeys(): string[];
}

const MAX_BRIEF_SCAN = 8 << 20;

/** The type units that share a `.dwo` with a unit. */
function typeKeysBeside({ file }: Unit): number[] {
  return file.split && !file.split.typeUnit
    ? [...file.keys()].filter((key) => file.signatureAt(key) !== undefined)
    : [];
}

export function nameIndex(units: UnitIndex): NameIndex {
  const { supplement, supply } = units;
  const infoSize = units.section('info').size;
  const ownSize = infoSize + units.section('types').size;
  const total = ownSize + (supplement?.section('info').size ?? 0);
  const tables = lazy(() => [readDebugNames, readGdbIndex].flatMap((read) => unlessDamaged(() => read(units)) ?? []));

  function filledAt(key: number): Unit | undefined {
    const unit = units.unitAt(key);
    return unit && units.filledOut(unit);
  }

  /** Those that an index covers, or the others. What dwz moved is listed under the units that import it. */
  function* passing(isCovered: boolean): Generator<Passing, void> {
    const hasTable = tables().length > 0;
    for (const key of units.keys()) {
      const isListed = tables().some((table) => table.covers(key));
      const own = isListed && !isCovered ? undefined : units.readUnit(key);
      if (!own || isCovered !== (isListed || (hasTable && own.tag === TAG.partial_unit))) continue;
      const [unit, offset] = [units.filledOut(own), key < 0 ? infoSize - key : key];
      yield { unit, offset, reopen: () => filledAt(key) };
      for (const typeKey of typeKeysBeside(unit)) {
        const type = unit.file.unitAt(typeKey);
        if (type) yield { unit: type, offset, reopen: () => filledAt(key)?.file.unitAt(typeKey) };
      }
    }
    for (const key of (isCovered === hasTable && supplement?.keys()) || []) {
      const unit = supplement?.readUnit(key);
      if (unit) yield { unit, offset: ownSize + Math.abs(key), reopen: () => supplement?.unitAt(key) };
    }
    for (const { typeCount, typeAt } of (!isCovered && supply?.packages()) || [])
      for (let row = 1; row <= typeCount; row++) {
        const unit = typeAt(row);
        if (unit) yield { unit, offset: total, reopen: () => typeAt(row) };
      }
  }
  const [unlisted, listed] = [new NameScan(passing(false), total), new NameScan(passing(true), total)];

  return {
    *listedWith(name) {
      const keys = tables().flatMap((table) => unlessDamaged(() => [...table.unitsWith(name)]) ?? []);
      const seen = new Set<string>();
      for (const key of new Set(keys)) {
        const unit = filledAt(key);
        if (!unit) continue;
        yield* withImports(unit, seen);
        for (const typeKey of typeKeysBeside(unit)) yield* [unit.file.unitAt(typeKey) ?? []].flat();
      }
    },
    *scannedWith(name, effort) {
      const spelling = spellingOf(nameParts(name).at(-1) ?? '');
      const brief = effort === 'brief' && total <= MAX_BRIEF_SCAN ? MAX_BRIEF_SCAN : 0;
      const isFull = effort === 'full' || effort === 'utmost';
      yield* unlisted.unitsWith(spelling, isFull ? Number.POSITIVE_INFINITY : brief);
      if (tables().length > 0) yield* listed.unitsWith(spelling, effort === 'utmost' ? Number.POSITIVE_INFINITY : 0);
    },
    variableKeys() {
      const scans = tables().length > 0 ? [unlisted, listed] : [unlisted];
      for (const scan of scans) scan.finish();
      return [...new Set(scans.flatMap(({ variables }) => [...variables]))];
    },
  };
}
