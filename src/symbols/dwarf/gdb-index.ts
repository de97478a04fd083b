/** `.gdb_index`, versions 7 to 9: "Index Section Format" in GDB's manual. It is little-endian on every CPU. */
import { Cursor, unlessDamaged } from '../../bytes/cursor';
import { lazy } from '../../bytes/lazy';
import { viewOf } from '../../bytes/scalars';
import { nameParts } from '../../model/qualified-names';
import type { NameTable } from './name-index';
import type { UnitIndex } from './unit-index';
import { nameKey, spellingOf } from './unit-names';

const [UNIT_SIZE, TYPE_UNIT_SIZE, SLOT_SIZE] = [16, 24, 8];
const UNIT_MASK = 0xff_ffff;
const MAX_PART_SIZE = 1 << 28;

export function readGdbIndex(units: UnitIndex): NameTable | undefined {
  const source = units.section('gdb_index');
  const part = (start: number, end: number): Uint8Array =>
    source.read(start, Math.max(0, Math.min(end - start, MAX_PART_SIZE)));
  const at = (offset: number, length: number): Cursor => new Cursor(part(offset, offset + length), true);
  const header = at(0, 28);
  const version = header.u32();
  const [unitsAt, typesAt, addressesAt, slotsAt, slotsEnd] = [
    header.u32(),
    header.u32(),
    header.u32(),
    header.u32(),
    header.u32(),
  ];
  const poolAt = version === 9 ? header.u32() : slotsEnd;
  if (version < 7 || version > 9) return undefined;
  const unitCount = (typesAt - unitsAt) / UNIT_SIZE;

  function keyOf(number: number): number | undefined {
    if (number < unitCount) return at(unitsAt + number * UNIT_SIZE, 8).unsigned(8);
    const start = typesAt + (number - unitCount) * TYPE_UNIT_SIZE;
    if (start >= addressesAt) return undefined;
    // It does not say which section a type unit is in.
    const [offset, signature] = [at(start, 8).unsigned(8), at(start + 16, 8).wide(8)];
    return [-1 - offset, offset].find((key) => units.signatureAt(key) === signature);
  }

  function* numbersAt(vector: number): Generator<number> {
    const list = at(poolAt + vector + 4, 4 * at(poolAt + vector, 4).u32());
    while (!list.isAtEnd) yield list.u32() & UNIT_MASK;
  }

  /** Its hash is of a whole name as its writer spelled it, so the text of all the names is searched instead. */
  const symbols = lazy(() => {
    const [slots, vectors] = [viewOf(part(slotsAt, slotsEnd)), new Map<number, number>()];
    let first = source.size;
    for (let slot = 0; slot + SLOT_SIZE <= slots.byteLength; slot += SLOT_SIZE) {
      const [name, vector] = [slots.getUint32(slot, true), slots.getUint32(slot + 4, true)];
      if (name === 0 && vector === 0) continue;
      vectors.set(name, vector);
      first = Math.min(first, name);
    }
    const bytes = part(poolAt + first, source.size);
    return { vectors, first, bytes, text: new TextDecoder('latin1').decode(bytes) };
  });

  /** A linker lists every unit, but has names only from those that were compiled with `-ggnu-pubnames`. */
  const named = lazy(() => {
    const numbers = new Set<number>();
    const count = unitCount + (addressesAt - typesAt) / TYPE_UNIT_SIZE;
    let left = source.size;
    for (const vector of new Set(symbols().vectors.values()))
      for (const number of numbers.size < count && left > 0 ? numbersAt(vector) : []) {
        numbers.add(number);
        left -= 4;
      }
    return new Set([...numbers].map(keyOf));
  });

  return {
    *unitsWith(name) {
      const { vectors, first, bytes, text } = symbols();
      const own = nameParts(name).at(-1) ?? '';
      const [key, spelling] = [
        new TextDecoder('latin1').decode(new TextEncoder().encode(nameKey(own))),
        spellingOf(own),
      ];
      for (let hit = key ? text.indexOf(key) : -1; hit >= 0; ) {
        const [start, end] = [text.lastIndexOf('\0', hit) + 1, text.indexOf('\0', hit)];
        if (end < 0) return;
        const vector = vectors.get(first + start);
        const isPart = (hit === start || text[hit - 1] === ':') && '\0<'.includes(text[hit + key.length] ?? '');
        const isIt = isPart && spellingOf(nameParts(new Cursor(bytes, true, start).string()).at(-1) ?? '') === spelling;
        for (const number of isIt && vector !== undefined ? numbersAt(vector) : []) yield* [keyOf(number) ?? []].flat();
        hit = text.indexOf(key, isIt ? end : hit + 1);
      }
    },
    covers: (key) => unlessDamaged(named)?.has(key) ?? false,
  };
}
