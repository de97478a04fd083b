/** From an address to its function, file and line, and the calls that were inlined there. */
import { unlessDamaged } from '../../bytes/cursor';
import { remembered } from '../../bytes/lazy';
import type { SourceFrame } from '../../model/binary';
import { demangled } from '../demangle';
import { AT } from './constants';
import { type Die, dieAt } from './die';
import { readLineTable } from './lines';
import { qualifiedName } from './names';
import type { DwarfSections } from './records';
import { scopesOf } from './scopes';
import type { Unit } from './unit';
import { type SplitSupply, UnitIndex } from './unit-index';

const MAX_TABLES_KEPT = 32;

/** `supplement` is the file into which dwz moved what several files shared. */
export function readUnits(file: DwarfSections, supplement?: DwarfSections, supply?: SplitSupply): UnitIndex {
  return new UnitIndex(file, { supplement: supplement && new UnitIndex(supplement), supply });
}

function nameOf(die: Die): string | undefined {
  const linked = die.linkName;
  return linked ? demangled(linked) : qualifiedName(die);
}

export function sourceFinder(units: UnitIndex): (address: number) => SourceFrame[] {
  const linesOf = remembered((unit: Unit) => unlessDamaged(() => readLineTable(unit)), MAX_TABLES_KEPT);

  function framesAt(address: number): SourceFrame[] {
    const unit = units.holdingAddress(address);
    if (!unit) return [];
    const lines = linesOf(unit.file.split?.skeleton ?? unit);
    let place: { file?: number; line?: number } = lines?.rowAt(address) ?? {};
    const located = (): SourceFrame => {
      const path = unlessDamaged(() => (place.file === undefined ? undefined : lines?.path(place.file)));
      return path && place.line ? { file: path, line: place.line, md5: lines?.md5(place.file ?? 0) } : {};
    };
    const frames = scopesOf(unit)
      .functionsAt(address)
      .map((position) => {
        const die = dieAt(unit, position);
        const frame = { function: unlessDamaged(() => nameOf(die)), ...located() };
        place = { file: die.number(AT.call_file), line: die.number(AT.call_line) };
        return frame;
      });
    return frames.length > 0 ? frames : [located()];
  }
  return (address) => unlessDamaged(() => framesAt(address)) ?? [];
}
