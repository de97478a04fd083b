/** Finds the unit for an address or an offset, reading as little of a large file as it can. */
import { Cursor, unlessDamaged } from '../../bytes/cursor';
import { lazy, remembered } from '../../bytes/lazy';
import { lastIndexWhere } from '../../bytes/sorted';
import { alignUp } from '../../bytes/source';
import { boundsAt, covers, type DwarfSections, isLinked, type Range, readBounds } from './records';
import { Unit } from './unit';

type UnitRange = Range & { readonly unit: number };

const MAX_UNITS_KEPT = 64;
const MAX_ARANGES_SIZE = 1 << 27;

function readAddressRanges({ section, littleEndian }: DwarfSections): { ranges: UnitRange[]; units: Set<number> } {
  const [ranges, units]: [UnitRange[], Set<number>] = [[], new Set()];
  const cursor = new Cursor(section('aranges').read(0, MAX_ARANGES_SIZE), littleEndian);
  unlessDamaged(() => {
    while (!cursor.isAtEnd) {
      const offset = cursor.at;
      const { offsetSize, end } = readBounds(cursor);
      cursor.skip(2);
      const unit = cursor.unsigned(offsetSize);
      const addressSize = cursor.u8();
      units.add(unit);
      for (
        cursor.at = offset + alignUp(cursor.at + 1 - offset, 2 * addressSize);
        addressSize > 0 && cursor.at < end;
      ) {
        const start = cursor.unsigned(addressSize);
        ranges.push({ start, end: start + cursor.unsigned(addressSize), unit });
      }
      cursor.at = end;
    }
  });
  return { ranges: ranges.filter(isLinked), units };
}

export class UnitIndex {
  private readonly listed = lazy(() => readAddressRanges(this.file));
  private readonly starts = lazy(() => [...new Set([0, ...this.listed().units])].sort((a, b) => a - b));
  private readonly unitAt = remembered(
    (offset: number) => unlessDamaged(() => new Unit(this.file, offset, this.supplement)),
    MAX_UNITS_KEPT,
  );
  /** Clang writes no `.debug_aranges`, so its units have to be asked one by one, as far as is needed. */
  private readonly unlisted: UnitRange[] = [];
  private nextToAsk = 0;

  constructor(
    private readonly file: DwarfSections,
    private readonly supplement?: DwarfSections,
  ) {}

  private endOf(offset: number): number {
    const bounds = unlessDamaged(() => boundsAt(this.file.section('info'), offset, this.file.littleEndian));
    return bounds?.end ?? Number.POSITIVE_INFINITY;
  }

  holdingAddress(address: number): Unit | undefined {
    const { ranges, units } = this.listed();
    const holds = (range: Range): boolean => covers(range, address);
    let found = ranges.find(holds) ?? this.unlisted.find(holds);
    for (; !found && this.nextToAsk < this.file.section('info').size; this.nextToAsk = this.endOf(this.nextToAsk)) {
      const unit = units.has(this.nextToAsk) ? undefined : this.unitAt(this.nextToAsk);
      for (const range of (unit && unlessDamaged(() => unit.ranges(unit.root))) ?? []) {
        this.unlisted.push({ ...range, unit: this.nextToAsk });
        if (holds(range)) found = this.unlisted.at(-1);
      }
    }
    return found && this.unitAt(found.unit);
  }

  holdingOffset(offset: number): Unit | undefined {
    const starts = this.starts();
    let index = lastIndexWhere(starts.length, (each) => (starts[each] ?? 0) <= offset);
    for (let end = this.endOf(starts[index] ?? 0); end <= offset; end = this.endOf(end)) starts.splice(++index, 0, end);
    return this.unitAt(starts[index] ?? 0);
  }
}
