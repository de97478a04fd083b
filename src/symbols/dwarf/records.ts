import { Cursor } from '../../bytes/cursor';
import type { ByteSource } from '../../bytes/source';
import type { Executable } from '../../model/binary';

export type DwarfSections = NonNullable<Executable['dwarf']>;

/** One unit, or one entry of a frame table, is read whole. */
const MAX_RECORD_SIZE = 1 << 28;
const DWARF_64 = 0xffffffff;

export interface Bounds {
  readonly offsetSize: 4 | 8;
  /** Of the length itself. */
  readonly headerSize: number;
  readonly end: number;
}

/** Units, line programs and frame entries all begin with their length, which also says how wide offsets are. */
export function readBounds(cursor: Cursor, origin = 0): Bounds {
  const first = cursor.u32();
  const length = first === DWARF_64 ? cursor.unsigned(8) : first;
  if (length === 0 || length > MAX_RECORD_SIZE) throw new RangeError('A record has no sensible length.');
  const isWide = first === DWARF_64;
  return { offsetSize: isWide ? 8 : 4, headerSize: isWide ? 12 : 4, end: origin + cursor.at + length };
}

export function boundsAt(source: ByteSource, offset: number, littleEndian: boolean): Bounds {
  return readBounds(new Cursor(source.read(offset, 12), littleEndian), offset);
}

/** The cursor counts from `offset`, and stands after the length. */
export function recordAt(
  source: ByteSource,
  offset: number,
  littleEndian: boolean,
  maxLength = MAX_RECORD_SIZE,
): Bounds & { readonly cursor: Cursor } {
  const bounds = boundsAt(source, offset, littleEndian);
  const bytes = source.read(offset, Math.min(bounds.end - offset, maxLength));
  return { ...bounds, cursor: new Cursor(bytes, littleEndian, bounds.headerSize) };
}

/** Reads something of unknown length, with more bytes each time that it runs out of them. */
export function readGrowing<T>(
  source: ByteSource,
  offset: number,
  littleEndian: boolean,
  read: (cursor: Cursor) => T,
): T {
  for (let length = 512; ; length *= 8) {
    const bytes = source.read(offset, length);
    try {
      return read(new Cursor(bytes, littleEndian));
    } catch (error) {
      if (!(error instanceof RangeError) || bytes.length < length || length > MAX_RECORD_SIZE / 16) throw error;
    }
  }
}

/** Addresses as they were linked, which fit a `number`. */
export interface Range {
  readonly start: number;
  readonly end: number;
}

export function covers({ start, end }: Range, address: number): boolean {
  return start <= address && address < end;
}

/** A linker leaves the entries of code that it dropped in place, with an address of 0 or 1. */
export function isLinked({ start, end }: Range): boolean {
  return start > 1 && end > start;
}
