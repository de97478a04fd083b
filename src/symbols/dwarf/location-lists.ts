/** Which expression gives a variable's place at an address: DWARF 5, section 2.6.2. */
import type { Cursor } from '../../bytes/cursor';
import { AT } from './constants';
import type { Die } from './die';
import { FORM_LOCLISTX } from './forms';
import { covers, type Range, readGrowing } from './records';
import type { Unit } from './unit';

export interface Located extends Range {
  readonly expression: Uint8Array;
}

const EVERYWHERE: Range = { start: 0, end: Number.POSITIVE_INFINITY };

/** `.debug_loc`: pairs of offsets, where a first of all ones sets a new base. */
function* oldList(cursor: Cursor, { addressSize, baseAddress }: Unit): Generator<Located> {
  for (let base = baseAddress; ; ) {
    const [start, end] = [cursor.unsigned(addressSize), cursor.unsigned(addressSize)];
    if (start === 0 && end === 0) return;
    if (start >= 2 ** (8 * addressSize) - 1) base = end;
    else yield { start: base + start, end: base + end, expression: cursor.take(cursor.u16()) };
  }
}

/** `.debug_loc.dwo`, in GNU's form of split units. */
function* splitList(cursor: Cursor, unit: Unit): Generator<Located> {
  const indexed = (): number => unit.indexedAddress(cursor.uleb());
  for (let kind = cursor.u8(); kind !== 0; kind = cursor.u8()) {
    if (kind !== 2 && kind !== 3) throw new RangeError('An unknown kind of location.');
    const start = indexed();
    yield { start, end: kind === 2 ? indexed() : start + cursor.u32(), expression: cursor.take(cursor.u16()) };
  }
}

function* newList(cursor: Cursor, unit: Unit): Generator<Located> {
  const plain = (): number => cursor.unsigned(unit.addressSize);
  const indexed = (): number => unit.indexedAddress(cursor.uleb());
  const between = (start: number, end: number): Located => ({ start, end, expression: cursor.take(cursor.uleb()) });
  const withLength = (start: number): Located => between(start, start + cursor.uleb());
  let fallback: Located | undefined;
  for (let base = unit.baseAddress; ; ) {
    // biome-ignore format: a table, one kind of entry to a line.
    switch (cursor.u8()) {
      case 0: return yield* fallback ? [fallback] : [];
      case 1: base = indexed(); break;
      case 2: yield between(indexed(), indexed()); break;
      case 3: yield withLength(indexed()); break;
      case 4: yield between(base + cursor.uleb(), base + cursor.uleb()); break;
      case 5: fallback = between(EVERYWHERE.start, EVERYWHERE.end); break;
      case 6: base = plain(); break;
      case 7: yield between(plain(), plain()); break;
      case 8: yield withLength(plain()); break;
      case 9: cursor.uleb(); cursor.uleb(); break; // GNU's pair of views
      default: throw new RangeError('An unknown kind of location.');
    }
  }
}

/** @param address As linked. Without one, only a place that holds everywhere is found. */
export function locationAt(die: Die, attribute: number, address: number | undefined): Located | undefined {
  const [{ unit }, given, expression] = [die, die.entry.get(attribute), die.block(attribute)];
  if (expression) return { ...EVERYWHERE, expression };
  if (!given || address === undefined) return undefined;
  const lists = unit.root.get(AT.loclists_base);
  const offset =
    given.form === FORM_LOCLISTX
      ? (lists?.value ?? 0) + unit.indexed('loclists', lists, given.value, unit.offsetSize)
      : given.value;
  const isNew = unit.version === 5;
  return readGrowing(unit.file.section(isNew ? 'loclists' : 'loc'), offset, unit.file.littleEndian, (cursor) => {
    for (const entry of (isNew ? newList : unit.file.split ? splitList : oldList)(cursor, unit))
      if (covers(entry, address)) return entry;
    return undefined;
  });
}
