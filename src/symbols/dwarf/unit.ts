/** One unit of `.debug_info`: its entries, and the strings, addresses and ranges that they refer to. */
import { Cursor } from '../../bytes/cursor';
import { lazy } from '../../bytes/lazy';
import { AT } from './constants';
import {
  type Encoding,
  FORM_ADDR,
  FORM_IMPLICIT_CONST,
  FORM_INDIRECT,
  FORM_LINE_STRP,
  FORM_RNGLISTX,
  FORM_STRING,
  FORM_STRP,
  INDEXED_ADDRESSES,
  INDEXED_STRINGS,
  readForm,
  SUPPLEMENT_STRINGS,
} from './forms';
import { readOldRanges, readRangeList } from './range-lists';
import { type DwarfSections, isLinked, type Range, readGrowing, recordAt } from './records';

export interface Value {
  readonly form: number;
  readonly value: number;
  /** Where its bytes lie in the unit. */
  readonly start: number;
  readonly end: number;
}

export interface Abbreviation {
  readonly tag: number;
  readonly hasChildren: boolean;
  readonly hasCode: boolean;
  readonly attributes: readonly { readonly name: number; readonly form: number; readonly constant: number }[];
}

export type Entry = ReadonlyMap<number, Value>;

/** Enough for a unit's header and its first entry, which is all that a search by address needs. */
const HEAD_SIZE = 1 << 14;
const [TYPE, SKELETON, SPLIT_COMPILE, SPLIT_TYPE] = [2, 4, 5, 6];

export function readAbbreviations(cursor: Cursor): Map<number, Abbreviation> {
  const table = new Map<number, Abbreviation>();
  for (let code = cursor.uleb(); code !== 0; code = cursor.uleb()) {
    const [tag, hasChildren] = [cursor.uleb(), cursor.u8() !== 0];
    const attributes = [];
    for (let name = cursor.uleb(), form = cursor.uleb(); name || form; name = cursor.uleb(), form = cursor.uleb()) {
      attributes.push({ name, form, constant: form === FORM_IMPLICIT_CONST ? cursor.sleb() : 0 });
    }
    const hasCode = attributes.some(({ name }) => name === AT.high_pc || name === AT.ranges);
    table.set(code, { tag, hasChildren, hasCode, attributes });
  }
  return table;
}

/** What a unit needs from the file that holds it. */
export interface UnitHome extends DwarfSections {
  /** The file into which dwz moved what several files shared. */
  readonly supplement?: UnitHome;
  abbreviations(offset: number): ReadonlyMap<number, Abbreviation>;
  holdingOffset(offset: number): Unit | undefined;
  typeUnit(signature: bigint): Unit | undefined;
}

/** DWARF 4 keeps type units apart. */
export type UnitSection = 'info' | 'types';

export interface UnitHeader extends Encoding {
  readonly end: number;
  readonly abbreviationsAt: number;
  /** In a type unit: its signature, and the position of its type. */
  readonly type?: { readonly signature: bigint; readonly position: number };
  /** Stands at the first entry. */
  readonly cursor: Cursor;
}

export function readUnitHeader(file: DwarfSections, section: UnitSection, start: number, length: number): UnitHeader {
  const { cursor, offsetSize, end } = recordAt(file.section(section), start, file.littleEndian, length);
  const version = cursor.u16();
  if (version < 2 || version > 5) throw new RangeError('An unknown version of DWARF.');
  const [kind, statedSize] = version === 5 ? [cursor.u8(), cursor.u8()] : [];
  const abbreviationsAt = cursor.unsigned(offsetSize);
  const addressSize = statedSize ?? cursor.u8();
  if (![2, 4, 8].includes(addressSize)) throw new RangeError('An impossible size of address.');
  if (kind === SKELETON || kind === SPLIT_COMPILE) cursor.skip(8);
  const isType = kind === TYPE || kind === SPLIT_TYPE || section === 'types';
  const type = isType ? { signature: cursor.wide(8), position: cursor.unsigned(offsetSize) } : undefined;
  return { version, offsetSize, addressSize, end, abbreviationsAt, type, cursor };
}

/** Positions count from the start of the unit, as references within it do. */
export class Unit implements Encoding {
  readonly version: number;
  readonly offsetSize: number;
  readonly addressSize: number;
  readonly end: number;
  readonly rootAt: number;
  readonly root: Entry;
  readonly type: UnitHeader['type'];
  private readonly head: Uint8Array;
  private readonly abbreviations: ReadonlyMap<number, Abbreviation>;
  private readonly whole = lazy(() => this.file.section(this.section).read(this.start, this.end - this.start));

  constructor(
    readonly file: UnitHome,
    readonly start: number,
    readonly section: UnitSection = 'info',
  ) {
    const { cursor, version, offsetSize, addressSize, end, abbreviationsAt, type } = readUnitHeader(
      file,
      section,
      start,
      HEAD_SIZE,
    );
    [this.version, this.offsetSize, this.addressSize, this.end] = [version, offsetSize, addressSize, end];
    [this.type, this.head, this.abbreviations] = [type, cursor.bytes, file.abbreviations(abbreviationsAt)];
    this.rootAt = cursor.at;
    this.root = this.readEntry(cursor, this.readAbbreviation(cursor));
  }

  cursorAt(position: number): Cursor {
    return new Cursor(this.whole(), this.file.littleEndian, position);
  }

  /** Nothing for the entry that ends a list of children. */
  readAbbreviation(cursor: Cursor): Abbreviation | undefined {
    const code = cursor.uleb();
    const abbreviation = this.abbreviations.get(code);
    if (code !== 0 && !abbreviation) throw new RangeError('An unknown abbreviation.');
    return abbreviation;
  }

  /** Without `entry`, the values are only skipped. */
  readValues(cursor: Cursor, { attributes }: Abbreviation, entry?: Map<number, Value>): void {
    for (const { name, form: declared, constant } of attributes) {
      const form = declared === FORM_INDIRECT ? cursor.uleb() : declared;
      const start = cursor.at;
      const value = form === FORM_IMPLICIT_CONST ? constant : readForm(cursor, form, this);
      entry?.set(name, { form, value, start, end: cursor.at });
    }
  }

  readEntry(cursor: Cursor, abbreviation: Abbreviation | undefined): Entry {
    const entry = new Map<number, Value>();
    if (abbreviation) this.readValues(cursor, abbreviation, entry);
    return entry;
  }

  entryAt(position: number): Entry {
    const cursor = this.cursorAt(position);
    return this.readEntry(cursor, this.readAbbreviation(cursor));
  }

  indexed(section: string, base: Value | undefined, index: number, size: number): number {
    const bytes = this.file.section(section).read((base?.value ?? 0) + index * size, size);
    return new Cursor(bytes, this.file.littleEndian).unsigned(size);
  }

  string(given: Pick<Value, 'form' | 'value'> | undefined): string | undefined {
    if (!given) return undefined;
    const { form, value } = given;
    const stringIn = (file: DwarfSections | undefined, section: string, offset: number): string | undefined =>
      file && readGrowing(file.section(section), offset, true, (cursor) => cursor.string());
    if (form === FORM_STRING) {
      return new Cursor(this.head.includes(0, value) ? this.head : this.whole(), true, value).string();
    }
    if (form === FORM_STRP || form === FORM_LINE_STRP)
      return stringIn(this.file, form === FORM_STRP ? 'str' : 'line_str', value);
    if (SUPPLEMENT_STRINGS.has(form)) return stringIn(this.file.supplement, 'str', value);
    if (!INDEXED_STRINGS.has(form)) return undefined;
    const offset = this.indexed('str_offsets', this.root.get(AT.str_offsets_base), value, this.offsetSize);
    return stringIn(this.file, 'str', offset);
  }

  readonly indexedAddress = (index: number): number =>
    this.indexed('addr', this.root.get(AT.addr_base) ?? this.root.get(AT.GNU_addr_base), index, this.addressSize);

  address(given: Value | undefined): number | undefined {
    if (given && INDEXED_ADDRESSES.has(given.form)) return this.indexedAddress(given.value);
    return given?.form === FORM_ADDR ? given.value : undefined;
  }

  /** What the addresses in its lists count from. */
  get baseAddress(): number {
    return this.address(this.root.get(AT.low_pc)) ?? 0;
  }

  /** The code that an entry stands for. */
  ranges(entry: Entry): Range[] {
    const [list, high] = [entry.get(AT.ranges), entry.get(AT.high_pc)];
    if (!list) {
      const start = this.address(entry.get(AT.low_pc)) ?? 0;
      return [{ start, end: this.address(high) ?? start + (high?.value ?? 0) }].filter(isLinked);
    }
    const base = this.baseAddress;
    const lists = this.root.get(AT.rnglists_base);
    const offset =
      list.form === FORM_RNGLISTX
        ? (lists?.value ?? 0) + this.indexed('rnglists', lists, list.value, this.offsetSize)
        : list.value;
    const isNew = this.version === 5;
    return readGrowing(this.file.section(isNew ? 'rnglists' : 'ranges'), offset, this.file.littleEndian, (cursor) =>
      isNew
        ? readRangeList(cursor, this.addressSize, base, this.indexedAddress)
        : readOldRanges(cursor, this.addressSize, base),
    ).filter(isLinked);
  }
}
