/** Which units of a file define a name. */
import { lazy } from '../../bytes/lazy';
import { reportScan } from '../../model/debug-info';
import type { UnitIndex } from './unit-index';
import { readUnitNames } from './unit-names';

export interface NameIndex {
  /** The keys of the units that may define a name with this last part. */
  unitsWith(key: string): Iterable<number>;
  /** The last parts of the variables' names. */
  variableKeys(): Iterable<string>;
}

/** A name that every unit has, such as `int`, means the same in most. */
const MAX_UNITS_OF_TYPE = 4096;

export function nameIndex(units: UnitIndex): NameIndex {
  const scanned = lazy(() => {
    const [holders, variables] = [new Map<string, number[]>(), new Set<string>()];
    const total = units.section('info').size;
    for (const unitKey of units.keys()) {
      const unit = units.unitAt(unitKey);
      if (unitKey > 0) reportScan(unitKey, total);
      const names = unit && readUnitNames(unit);
      for (const key of names?.variables ?? []) variables.add(key);
      for (const key of names?.positions.keys() ?? []) {
        const known = holders.get(key);
        if (!known) holders.set(key, [unitKey]);
        else if (known.length < MAX_UNITS_OF_TYPE || variables.has(key)) known.push(unitKey);
      }
    }
    reportScan(total, total);
    return { holders, variables };
  });
  return { unitsWith: (key) => scanned().holders.get(key) ?? [], variableKeys: () => scanned().variables };
}
