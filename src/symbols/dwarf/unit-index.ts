/** Finds the unit for an address or an offset, reading as little of a large file as it can. */
import { Cursor, unlessDamaged } from '../../bytes/cursor';
import { attached, lazy, remembered } from '../../bytes/lazy';
import { lastIndexWhere } from '../../bytes/sorted';
import { alignUp } from '../../bytes/source';
import { readAbbreviations } from './abbreviations';
import { boundsAt, covers, type DwarfSections, isLinked, type Range, readBounds, readGrowing } from './records';
import { readUnitHeader, type SplitSetting, Unit, type UnitHome, type UnitSection } from './unit';

type UnitRange = Range & { readonly unit: number };

/** Where the units are that a file has only skeletons of. */
export interface SplitSupply {
  unitFor(skeleton: Unit): Unit | undefined;
  packages(): readonly { readonly typeCount: number; typeAt(row: number): Unit | undefined }[];
}

interface Surroundings {
  readonly supplement?: UnitIndex;
  readonly supply?: SplitSupply;
  readonly split?: SplitSetting;
}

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
        const range = { start, end: start + cursor.unsigned(addressSize), unit };
        if (isLinked(range)) ranges.push(range);
      }
      cursor.at = end;
    }
  });
  return { ranges, units };
}

export class UnitIndex implements UnitHome {
  readonly littleEndian: boolean;
  readonly section: DwarfSections['section'];
  readonly supplement?: UnitIndex;
  readonly supply?: SplitSupply;
  readonly split?: SplitSetting;
  /** A skeleton's split unit, if that is at hand. Any other unit is itself. */
  readonly filledOut = attached((unit: Unit): Unit => this.supply?.unitFor(unit) ?? unit);
  readonly abbreviations = remembered(
    (offset: number) => readGrowing(this.section('abbrev'), offset, this.littleEndian, readAbbreviations),
    MAX_UNITS_KEPT,
  );
  private readonly listed = lazy(() => readAddressRanges(this.file));
  private readonly starts = lazy(() => [...new Set([0, ...this.listed().units])].sort((a, b) => a - b));
  /** By a unit's key: its offset, or for one in `.debug_types` the offset's complement. */
  readonly unitAt = remembered((key: number) => this.readUnit(key), MAX_UNITS_KEPT);
  /** Headers are read only as far as the one that is wanted. */
  private readonly signatures = new Map<bigint, number>();
  private readonly unsigned = lazy(() => this.keys());
  /** Clang writes no `.debug_aranges`, so its units have to be asked one by one, as far as is needed. */
  private readonly unlisted: UnitRange[] = [];
  private nextToAsk = 0;

  constructor(
    private readonly file: DwarfSections,
    { supplement, supply, split }: Surroundings = {},
  ) {
    [this.supplement, this.supply, this.split] = [supplement, supply, split];
    [this.littleEndian, this.section] = [file.littleEndian, remembered((name: string) => file.section(name))];
  }

  /** Afresh, so that a scan keeps no unit in memory. */
  readUnit(key: number): Unit | undefined {
    return unlessDamaged(() => (key < 0 ? new Unit(this, -1 - key, 'types') : new Unit(this, key)));
  }

  /** Of all the units. */
  *keys(): Generator<number, void> {
    for (const section of ['info', 'types'] as const)
      for (let offset = 0; offset < this.section(section).size; offset = this.endOf(offset, section))
        yield section === 'info' ? offset : -1 - offset;
  }

  typeUnit(signature: bigint): Unit | undefined {
    if (this.split?.typeUnit) return this.split.typeUnit(signature);
    while (!this.signatures.has(signature)) {
      const { done, value: key } = this.unsigned().next();
      if (done) return undefined;
      const found = this.signatureAt(key);
      if (found !== undefined) this.signatures.set(found, key);
    }
    return this.unitAt(this.signatures.get(signature) ?? 0);
  }

  signatureAt(key: number): bigint | undefined {
    const [section, start]: [UnitSection, number] = key < 0 ? ['types', -1 - key] : ['info', key];
    return unlessDamaged(() => readUnitHeader(this, section, start, MAX_HEADER_SIZE))?.type?.signature;
  }

  private endOf(offset: number, section: UnitSection = 'info'): number {
    const bounds = unlessDamaged(() => boundsAt(this.section(section), offset, this.file.littleEndian));
    return bounds?.end ?? Number.POSITIVE_INFINITY;
  }

  /** @param mayBeCode Can spare a pass over all units, which unpacks a compressed section whole, where some are listed. */
  holdingAddress(address: number, mayBeCode = (): boolean => true): Unit | undefined {
    const { ranges, units } = this.listed();
    const holds = (range: Range): boolean => covers(range, address);
    let found = ranges.find(holds) ?? this.unlisted.find(holds);
    if (!found && units.size > 0 && !mayBeCode()) return undefined;
    for (; !found && this.nextToAsk < this.file.section('info').size; this.nextToAsk = this.endOf(this.nextToAsk)) {
      const unit = units.has(this.nextToAsk) ? undefined : this.unitAt(this.nextToAsk);
      for (const range of (unit && unlessDamaged(() => unit.ranges(unit.root))) ?? []) {
        this.unlisted.push({ ...range, unit: this.nextToAsk });
        if (holds(range)) found = this.unlisted.at(-1);
      }
    }
    const unit = found && this.unitAt(found.unit);
    return unit && this.filledOut(unit);
  }

  holdingOffset(offset: number): Unit | undefined {
    const starts = this.starts();
    let index = lastIndexWhere(starts.length, (each) => (starts[each] ?? 0) <= offset);
    for (let end = this.endOf(starts[index] ?? 0); end <= offset; end = this.endOf(end)) starts.splice(++index, 0, end);
    return this.unitAt(starts[index] ?? 0);
  }
}
