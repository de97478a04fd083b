/** One unit of `.debug_info`: its entries, and the strings, addresses and ranges that they refer to. */
import { Cursor } from '../../bytes/cursor';
import { lazy } from '../../bytes/lazy';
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

export const AT = {
  name: 0x03,
  stmt_list: 0x10,
  low_pc: 0x11,
  high_pc: 0x12,

  comp_dir: 0x1b,
  abstract_origin: 0x31,
  specification: 0x47,
  ranges: 0x55,
  call_file: 0x58,
  call_line: 0x59,
  linkage_name: 0x6e,
  str_offsets_base: 0x72,
  addr_base: 0x73,
  rnglists_base: 0x74,
  MIPS_linkage_name: 0x2007,
  GNU_addr_base: 0x2133,
} as const;

export interface Value {
  readonly form: number;
  readonly value: number;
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
const [SKELETON, SPLIT_COMPILE] = [4, 5];

function readAbbreviations(cursor: Cursor): Map<number, Abbreviation> {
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

/** Positions count from the start of the unit, as references within it do. */
export class Unit implements Encoding {
  readonly version: number;
  readonly offsetSize: number;
  readonly addressSize: number;
  readonly end: number;
  readonly rootAt: number;
  readonly root: Entry;
  private readonly head: Uint8Array;
  private readonly abbreviations: ReadonlyMap<number, Abbreviation>;
  private readonly whole = lazy(() => this.file.section('info').read(this.start, this.end - this.start));

  constructor(
    readonly file: DwarfSections,
    readonly start: number,
    private readonly supplement?: DwarfSections,
  ) {
    const { cursor, offsetSize, end } = recordAt(file.section('info'), start, file.littleEndian, HEAD_SIZE);
    [this.offsetSize, this.end, this.version, this.head] = [offsetSize, end, cursor.u16(), cursor.bytes];
    if (this.version < 2 || this.version > 5) throw new RangeError('An unknown version of DWARF.');
    const [type, addressSize] = this.version === 5 ? [cursor.u8(), cursor.u8()] : [];
    const abbreviationsAt = cursor.unsigned(offsetSize);
    this.addressSize = addressSize ?? cursor.u8();
    if (![2, 4, 8].includes(this.addressSize)) throw new RangeError('An impossible size of address.');
    if (type === SKELETON || type === SPLIT_COMPILE) cursor.skip(8);
    this.abbreviations = readGrowing(file.section('abbrev'), abbreviationsAt, file.littleEndian, readAbbreviations);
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
      const value = form === FORM_IMPLICIT_CONST ? constant : readForm(cursor, form, this);
      entry?.set(name, { form, value });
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

  private indexed(section: string, base: Value | undefined, index: number, size: number): number {
    const bytes = this.file.section(section).read((base?.value ?? 0) + index * size, size);
    return new Cursor(bytes, this.file.littleEndian).unsigned(size);
  }

  string(given: Value | undefined): string | undefined {
    if (!given) return undefined;
    const { form, value } = given;
    const stringIn = (file: DwarfSections | undefined, section: string, offset: number): string | undefined =>
      file && readGrowing(file.section(section), offset, true, (cursor) => cursor.string());
    if (form === FORM_STRING) {
      return new Cursor(this.head.includes(0, value) ? this.head : this.whole(), true, value).string();
    }
    if (form === FORM_STRP || form === FORM_LINE_STRP)
      return stringIn(this.file, form === FORM_STRP ? 'str' : 'line_str', value);
    if (SUPPLEMENT_STRINGS.has(form)) return stringIn(this.supplement, 'str', value);
    if (!INDEXED_STRINGS.has(form)) return undefined;
    const offset = this.indexed('str_offsets', this.root.get(AT.str_offsets_base), value, this.offsetSize);
    return stringIn(this.file, 'str', offset);
  }

  private readonly indexedAddress = (index: number): number =>
    this.indexed('addr', this.root.get(AT.addr_base) ?? this.root.get(AT.GNU_addr_base), index, this.addressSize);

  private address(given: Value | undefined): number | undefined {
    if (given && INDEXED_ADDRESSES.has(given.form)) return this.indexedAddress(given.value);
    return given?.form === FORM_ADDR ? given.value : undefined;
  }

  /** The code that an entry stands for. */
  ranges(entry: Entry): Range[] {
    const [list, high] = [entry.get(AT.ranges), entry.get(AT.high_pc)];
    if (!list) {
      const start = this.address(entry.get(AT.low_pc)) ?? 0;
      return [{ start, end: this.address(high) ?? start + (high?.value ?? 0) }].filter(isLinked);
    }
    const base = this.address(this.root.get(AT.low_pc)) ?? 0;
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
