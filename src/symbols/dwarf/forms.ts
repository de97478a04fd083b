/** How attribute values are written: DWARF 5, section 7.5.6, with GNU's forms for dwz and split units. */
import type { Cursor } from '../../bytes/cursor';

export interface Encoding {
  readonly version: number;
  readonly offsetSize: number;
  readonly addressSize: number;
}

export const FORM_ADDR = 0x01;
export const FORM_STRING = 0x08;
export const FORM_SDATA = 0x0d;
export const FORM_UDATA = 0x0f;
export const FORM_STRP = 0x0e;
export const FORM_REF_ADDR = 0x10;
export const FORM_INDIRECT = 0x16;
export const FORM_LINE_STRP = 0x1f;
export const FORM_REF_SIG8 = 0x20;
export const FORM_IMPLICIT_CONST = 0x21;
export const FORM_LOCLISTX = 0x22;
export const FORM_RNGLISTX = 0x23;
export const INDEXED_STRINGS = new Set([0x1a, 0x25, 0x26, 0x27, 0x28, 0x1f02]);
export const INDEXED_ADDRESSES = new Set([0x1b, 0x29, 0x2a, 0x2b, 0x2c, 0x1f01]);
export const SUPPLEMENT_STRINGS = new Set([0x1d, 0x1f21]);
export const SUPPLEMENT_REFERENCES = new Set([0x1c, 0x24, 0x1f20]);
export const BLOCKS = new Set([0x03, 0x04, 0x09, 0x0a, 0x18]);
export const FIXED_CONSTANTS = new Set([0x05, 0x06, 0x07, 0x0b, 0x1e]);
export const UNIT_REFERENCES = new Set([0x11, 0x12, 0x13, 0x14, 0x15]);
/** Of the common forms whose size is the same in every unit. */
// biome-ignore format: a table.
export const FIXED_SIZES = new Map([
  [0x19, 0], [0x21, 0], [0x0b, 1], [0x0c, 1], [0x11, 1], [0x25, 1], [0x05, 2], [0x12, 2], [0x26, 2], [0x27, 3],
  [0x06, 4], [0x13, 4], [0x28, 4], [0x07, 8], [0x14, 8], [0x20, 8],
]);

/** An inline string or a block gives where it lies. */
export function readForm(cursor: Cursor, form: number, { version, offsetSize, addressSize }: Encoding): number {
  // biome-ignore format: a table, one way of writing to a line.
  switch (form) {
    case 0x0b: case 0x0c: case 0x11: case 0x25: case 0x29: return cursor.u8();
    case 0x05: case 0x12: case 0x26: case 0x2a: return cursor.u16();
    case 0x27: case 0x2b: return cursor.unsigned(3);
    case 0x06: case 0x13: case 0x1c: case 0x28: case 0x2c: return cursor.u32();
    case 0x07: case 0x14: case 0x20: case 0x24: return cursor.unsigned(8);
    case 0x0f: case 0x15: case 0x1a: case 0x1b: case 0x22: case 0x23: case 0x1f01: case 0x1f02: return cursor.uleb();
    case 0x0d: return cursor.sleb();
    case 0x0e: case 0x17: case 0x1d: case 0x1f: case 0x1f20: case 0x1f21: return cursor.unsigned(offsetSize);
    case FORM_ADDR: return cursor.unsigned(addressSize);
    case FORM_REF_ADDR: return cursor.unsigned(version === 2 ? addressSize : offsetSize);
    case FORM_STRING: { const { at } = cursor; while (cursor.u8() !== 0); return at; }
    case 0x0a: return cursor.skip(cursor.u8());
    case 0x03: return cursor.skip(cursor.u16());
    case 0x04: return cursor.skip(cursor.u32());
    case 0x09: case 0x18: return cursor.skip(cursor.uleb());
    case 0x1e: return cursor.skip(16);
    case 0x19: return 1; // flag_present
    default: throw new RangeError('An unknown form.');
  }
}
