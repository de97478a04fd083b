import type { Cursor } from '../../bytes/cursor';
import type { Range } from './records';

/** A base of 0 belongs to code that the linker dropped, and its ranges must hold no address. */
const DROPPED = Number.NEGATIVE_INFINITY;

/** `.debug_ranges`, before DWARF 5: pairs of offsets, where a first of all ones sets a new base. */
export function readOldRanges(cursor: Cursor, addressSize: number, unitBase: number): Range[] {
  const ranges: Range[] = [];
  for (let base = unitBase; ; ) {
    const [start, end] = [cursor.unsigned(addressSize), cursor.unsigned(addressSize)];
    if (start === 0 && end === 0) return ranges;
    if (start >= 2 ** (8 * addressSize) - 1) base = end || DROPPED;
    else ranges.push({ start: base + start, end: base + end });
  }
}

/** `.debug_rnglists`: DWARF 5, section 2.17.3. */
export function readRangeList(
  cursor: Cursor,
  addressSize: number,
  unitBase: number,
  addressAt: (index: number) => number,
): Range[] {
  const ranges: Range[] = [];
  const plain = (): number => cursor.unsigned(addressSize);
  const indexed = (): number => addressAt(cursor.uleb());
  const withLength = (start: number): Range => ({ start, end: start + cursor.uleb() });
  for (let base = unitBase; ; ) {
    // biome-ignore format: a table, one kind of entry to a line.
    switch (cursor.u8()) {
      case 0: return ranges;
      case 1: base = indexed() || DROPPED; break;
      case 2: ranges.push({ start: indexed(), end: indexed() }); break;
      case 3: ranges.push(withLength(indexed())); break;
      case 4: ranges.push({ start: base + cursor.uleb(), end: base + cursor.uleb() }); break;
      case 5: base = plain() || DROPPED; break;
      case 6: ranges.push({ start: plain(), end: plain() }); break;
      case 7: ranges.push(withLength(plain())); break;
      default: throw new RangeError('An unknown kind of range.');
    }
  }
}
