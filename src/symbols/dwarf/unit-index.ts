/** Finds the unit for an address or an offset, reading as little of a large file as it can. */
import { Cursor, unlessDamaged } from '../../bytes/cursor';
import { lazy, remembered } from '../../bytes/lazy';
import { lastIndexWhere } from '../../bytes/sorted';
import { alignUp } from '../../bytes/source';
import { boundsAt, covers, type DwarfSections, isLinked, type Range, readBounds, readGrowing } from './records';
import { readAbbreviations, readUnitHeader, Unit, type UnitHome, type UnitSection } from './unit';

type UnitRange = Range & { readonly unit: number };

const MAX_UNITS_KEPT = 256;
const MAX_HEADER_SIZE = 40;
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

export class UnitIndex implements UnitHome {
  readonly littleEndian: boolean;
  readonly section: DwarfSections['section'];
  readonly abbreviations = remembered(
    (offset: number) => readGrowing(this.section('abbrev'), offset, this.littleEndian, readAbbreviations),
    MAX_UNITS_KEPT,
  );
  private readonly listed = lazy(() => readAddressRanges(this.file));
  private readonly starts = lazy(() => [...new Set([0, ...this.listed().units])].sort((a, b) => a - b));
  /** By a unit's key: its offset, or for one in `.debug_types` the offset's complement. */
  readonly unitAt = remembered(
    (key: number): Unit | undefined =>
      unlessDamaged(() => (key < 0 ? new Unit(this, -1 - key, 'types') : new Unit(this, key))),
    MAX_UNITS_KEPT,
  );
  private readonly signatures = lazy(() => {
    const keys = new Map<bigint, number>();
    for (const key of this.keys()) {
      const [section, start]: [UnitSection, number] = key < 0 ? ['types', -1 - key] : ['info', key];
      const type = unlessDamaged(() => readUnitHeader(this, section, start, MAX_HEADER_SIZE))?.type;
      if (type) keys.set(type.signature, key);
    }
    return keys;
  });
  /** Clang writes no `.debug_aranges`, so its units have to be asked one by one, as far as is needed. */
  private readonly unlisted: UnitRange[] = [];
  private nextToAsk = 0;

  constructor(
    private readonly file: DwarfSections,
    readonly supplement?: UnitIndex,
  ) {
    [this.littleEndian, this.section] = [file.littleEndian, remembered((name: string) => file.section(name))];
  }

  /** Of all the units. */
  *keys(): Generator<number> {
    for (const section of ['info', 'types'] as const)
      for (let offset = 0; offset < this.section(section).size; offset = this.endOf(offset, section))
        yield section === 'info' ? offset : -1 - offset;
  }

  typeUnit(signature: bigint): Unit | undefined {
    const key = this.signatures().get(signature);
    return key === undefined ? undefined : this.unitAt(key);
  }

  private endOf(offset: number, section: UnitSection = 'info'): number {
    const bounds = unlessDamaged(() => boundsAt(this.section(section), offset, this.file.littleEndian));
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
