/** One unit of `.debug_info`: its entries, and the strings, addresses and ranges that they refer to. */
import { Cursor, unlessDamaged } from '../../bytes/cursor';
import { lazy } from '../../bytes/lazy';
import { type Abbreviation, type Entry, readAbbreviations, readValues, skipValues, type Value } from './abbreviations';
import { AT } from './constants';
import {
  type Encoding,
  FORM_ADDR,
  FORM_LINE_STRP,
  FORM_RNGLISTX,
  FORM_STRING,
  FORM_STRP,
  INDEXED_ADDRESSES,
  INDEXED_STRINGS,
  SUPPLEMENT_STRINGS,
} from './forms';
import { readOldRanges, readRangeList } from './range-lists';
import { type DwarfSections, isLinked, type Range, readGrowing, recordAt } from './records';

/** Enough for a unit's header and its first entry, which is all that a search by address needs. */
const [USUAL_HEAD_SIZE, MAX_HEAD_SIZE] = [1 << 8, 1 << 16];
const [TYPE, SKELETON, SPLIT_COMPILE, SPLIT_TYPE] = [2, 4, 5, 6];

/** Set in a `.dwo`, or a part of a `.dwp`. */
export interface SplitSetting {
  /** A package's type units have none. */
  readonly skeleton?: Unit;
  typeUnit?(signature: bigint): Unit | undefined;
}

/** What a unit needs from the file that holds it. */
export interface UnitHome extends DwarfSections {
  /** The file into which dwz moved what several files shared. */
  readonly supplement?: UnitHome;
  readonly split?: SplitSetting;
  keys(): Iterable<number>;
  unitAt(key: number): Unit | undefined;
  abbreviations(offset: number): ReadonlyMap<number, Abbreviation>;
  holdingOffset(offset: number): Unit | undefined;
  typeUnit(signature: bigint): Unit | undefined;
  signatureAt(key: number): bigint | undefined;
}

/** DWARF 4 keeps type units apart. */
export type UnitSection = 'info' | 'types';

export interface UnitHeader extends Encoding {
  readonly end: number;
  readonly abbreviationsAt: number;
  /** In a type unit: its signature, and the position of its type. */
  readonly type?: { readonly signature: bigint; readonly position: number };
  readonly splitId?: bigint;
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
  const splitId = kind === SKELETON || kind === SPLIT_COMPILE ? cursor.wide(8) : undefined;
  const isType = kind === TYPE || kind === SPLIT_TYPE || section === 'types';
  const type = isType ? { signature: cursor.wide(8), position: cursor.unsigned(offsetSize) } : undefined;
  return { version, offsetSize, addressSize, end, abbreviationsAt, type, splitId, cursor };
}

/** A split unit's tables begin right after their headers, and it does not say so. */
function withImpliedBases(root: Entry, { version, offsetSize }: Encoding): Entry {
  if (version < 5) return root;
  const after = (fields: number): Value => ({ form: 0, value: (offsetSize === 8 ? 12 : 4) + fields, start: 0, end: 0 });
  return new Map([
    [AT.str_offsets_base, after(4)],
    [AT.rnglists_base, after(8)],
    [AT.loclists_base, after(8)],
    ...root,
  ]);
}

/** Positions count from the start of the unit, as references within it do. */
export class Unit implements Encoding {
  readonly version: number;
  readonly offsetSize: number;
  readonly addressSize: number;
  readonly end: number;
  readonly tag: number;
  readonly rootAt: number;
  readonly root: Entry;
  readonly type: UnitHeader['type'];
  /** What a skeleton and its split unit share. */
  readonly splitId?: bigint;
  private readonly head: Uint8Array;
  private readonly abbreviationsAt: number;
  private abbreviations?: ReadonlyMap<number, Abbreviation>;
  readonly whole = lazy(() => this.file.section(this.section).read(this.start, this.end - this.start));

  constructor(
    readonly file: UnitHome,
    readonly start: number,
    readonly section: UnitSection = 'info',
  ) {
    const head = unlessDamaged(() => this.readHead(USUAL_HEAD_SIZE)) ?? this.readHead(MAX_HEAD_SIZE);
    const { cursor, version, offsetSize, addressSize, end, root } = head;
    [this.version, this.offsetSize, this.addressSize, this.end] = [version, offsetSize, addressSize, end];
    [this.type, this.head, this.abbreviationsAt] = [head.type, cursor.bytes, head.abbreviationsAt];
    [this.tag, this.rootAt, this.root] = [head.tag, head.rootAt, file.split ? withImpliedBases(root, head) : root];
    const id = root.get(AT.GNU_dwo_id);
    this.splitId = id ? new Cursor(this.head, file.littleEndian, id.start).wide(8) : head.splitId;
  }

  /** A search by address asks every unit for its first entry, so this reads little more, even of the abbreviations. */
  private readHead(length: number): UnitHeader & Pick<Unit, 'tag' | 'rootAt' | 'root'> {
    const { file } = this;
    const header = readUnitHeader(file, this.section, this.start, length);
    const { cursor, abbreviationsAt } = header;
    const [rootAt, code] = [cursor.at, cursor.uleb()];
    const table =
      code === 1
        ? readGrowing(file.section('abbrev'), abbreviationsAt, file.littleEndian, (at) => readAbbreviations(at, code))
        : file.abbreviations(abbreviationsAt);
    const [abbreviation, root] = [table.get(code), new Map<number, Value>()];
    if (!abbreviation) throw new RangeError('An unknown abbreviation.');
    readValues(cursor, abbreviation, header, root);
    return { ...header, tag: abbreviation.tag, rootAt, root };
  }

  cursorAt(position: number): Cursor {
    return new Cursor(this.whole(), this.file.littleEndian, position);
  }

  /** Nothing for the entry that ends a list of children. */
  readAbbreviation(cursor: Cursor): Abbreviation | undefined {
    const code = cursor.uleb();
    this.abbreviations ??= this.file.abbreviations(this.abbreviationsAt);
    const abbreviation = this.abbreviations.get(code);
    if (code !== 0 && !abbreviation) throw new RangeError('An unknown abbreviation.');
    return abbreviation;
  }

  /** Without `entry`, the values are only skipped. */
  readValues(cursor: Cursor, abbreviation: Abbreviation, entry?: Map<number, Value>): void {
    if (entry) readValues(cursor, abbreviation, this, entry);
    else skipValues(cursor, abbreviation, this);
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
    if (form === FORM_LINE_STRP) return stringIn(this.file, 'line_str', value);
    if (SUPPLEMENT_STRINGS.has(form)) return stringIn(this.file.supplement, 'str', value);
    const offset = this.stringOffset(given);
    return offset === undefined ? undefined : stringIn(this.file, 'str', offset);
  }

  /** Of a string that is in its own file's `.debug_str`. */
  stringOffset({ form, value }: Pick<Value, 'form' | 'value'>): number | undefined {
    if (!INDEXED_STRINGS.has(form)) return form === FORM_STRP ? value : undefined;
    return this.indexed('str_offsets', this.root.get(AT.str_offsets_base), value, this.offsetSize);
  }

  readonly indexedAddress = (index: number): number =>
    this.indexed('addr', this.root.get(AT.addr_base) ?? this.root.get(AT.GNU_addr_base), index, this.addressSize);

  address(given: Value | undefined): number | undefined {
    if (given && INDEXED_ADDRESSES.has(given.form)) return this.indexedAddress(given.value);
    return given?.form === FORM_ADDR ? given.value : undefined;
  }

  /** What the addresses in its lists count from. */
  get baseAddress(): number {
    return this.file.split?.skeleton?.baseAddress ?? this.address(this.root.get(AT.low_pc)) ?? 0;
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
