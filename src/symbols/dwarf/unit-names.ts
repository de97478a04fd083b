/** The names that one unit defines outside its functions. */
import { type Cursor, unlessDamaged } from '../../bytes/cursor';
import { attached } from '../../bytes/lazy';
import { canonicalName } from '../../model/qualified-names';
import { type Abbreviation, findValue, type Value } from './abbreviations';
import { AT, COMPOUND_TAGS, NAMED_TYPE_TAGS, TAG } from './constants';
import { Die, dieAt } from './die';
import { UNIT_REFERENCES } from './forms';
import type { Unit, UnitHome } from './unit';

export interface UnitNames {
  /** By the last part of the name, as `nameKey` gives it. */
  readonly positions: ReadonlyMap<string, readonly number[]>;
  /** Of those last parts, and of its variables' keys. */
  readonly spellings: ReadonlySet<number>;
  /** The keys of its variables. */
  readonly variables: ReadonlySet<string>;
  /** The units that dwz moved its entries to. */
  imports(): Unit[];
}

/** Compilers spell a template's arguments in different ways, so they are no part of a key. */
export function nameKey(name: string): string {
  const open = name.indexOf('<');
  return open > 0 ? name.slice(0, open) : name;
}

/** A hash that is equal for the ways to spell one name. */
export function spellingOf(name: string): number {
  const text = /\W/.test(name) ? canonicalName(name) : name;
  let hash = 0x811c9dc5;
  for (let at = 0; at < text.length; at++) hash = Math.imul(hash ^ text.charCodeAt(at), 0x01000193);
  return hash >>> 2;
}

interface Name {
  readonly key: string;
  readonly spelling: number;
}

const MAX_NAMES_KEPT = 1 << 18;
/** By offset. The units of a program repeat the names of its headers. */
const knownNames = attached((_: UnitHome) => new Map<number, Name>());

const NAMING = [AT.name, AT.specification, AT.abstract_origin];
const MAX_HOPS = 4;

/** Most names are in the entry, or in one of the same unit, and then the scan is spared making a `Die`. */
function nameValueAt(unit: Unit, cursor: Cursor, position: number): [Unit, Pick<Value, 'form' | 'value'> | undefined] {
  cursor.at = position;
  for (let hops = 0; hops < MAX_HOPS; hops++) {
    const abbreviation = unit.readAbbreviation(cursor);
    const found = abbreviation && findValue(cursor, abbreviation, unit, NAMING);
    if (!found || found.name === AT.name) return [unit, found];
    if (!UNIT_REFERENCES.has(found.form)) break;
    cursor.at = found.value;
  }
  const holder = new Die(unit, position).having(AT.name);
  return [holder?.unit ?? unit, holder?.entry.get(AT.name)];
}

function nameAt(unit: Unit, cursor: Cursor, position: number): Name | undefined {
  const [home, value] = nameValueAt(unit, cursor, position);
  const [known, offset] = [knownNames(home.file), value && home.stringOffset(value)];
  const kept = offset === undefined ? undefined : known.get(offset);
  const text = kept ? undefined : home.string(value);
  if (!text) return kept;
  const name = { key: nameKey(text), spelling: spellingOf(text) };
  if (known.size >= MAX_NAMES_KEPT) known.clear();
  if (offset !== undefined) known.set(offset, name);
  return name;
}

/** Declarations of types and functions are many, and of no use. Those of variables lead to a symbol. */
function isWanted({ tag, hasCode, attributes }: Abbreviation): boolean {
  if (tag === TAG.subprogram) return hasCode;
  if (NAMED_TYPE_TAGS.has(tag)) return !attributes.some(({ name }) => name === AT.declaration || name === AT.signature);
  return (
    tag === TAG.variable ||
    tag === TAG.enumerator ||
    (tag === TAG.member && attributes.some(({ name }) => name === AT.const_value))
  );
}

const wanted = attached(isWanted);

function skipChildren(unit: Unit, cursor: Cursor): void {
  for (let depth = 1; depth > 0; ) {
    const abbreviation = unit.readAbbreviation(cursor);
    if (abbreviation) unit.readValues(cursor, abbreviation);
    depth += abbreviation ? Number(abbreviation.hasChildren) : -1;
  }
}

export function readUnitNames(unit: Unit): UnitNames {
  const [positions, variables, imported] = [new Map<string, number[]>(), new Set<string>(), [] as number[]];
  const [spellings, aside] = [new Set<number>(), unit.cursorAt(0)];
  function add(position: number, tag: number): void {
    const name = unlessDamaged(() => nameAt(unit, aside, position));
    if (!name) return;
    const { key, spelling } = name;
    spellings.add(spelling);
    const known = positions.get(key);
    if (known) known.push(position);
    else positions.set(key, [position]);
    if (tag !== TAG.variable) return;
    variables.add(key);
    spellings.add(spellingOf(key));
  }

  unlessDamaged(() => {
    const cursor = unit.cursorAt(unit.rootAt);
    let depth = 0;
    do {
      const { at } = cursor;
      const abbreviation = unit.readAbbreviation(cursor);
      if (!abbreviation) {
        depth--;
        continue;
      }
      const { tag, hasChildren } = abbreviation;
      if (wanted(abbreviation)) add(at, tag);
      if (tag === TAG.imported_unit) imported.push(at);
      const isEntered = depth === 0 || tag === TAG.namespace || COMPOUND_TAGS.has(tag);
      unit.readValues(cursor, abbreviation);
      if (hasChildren && !isEntered) skipChildren(unit, cursor);
      else if (hasChildren) depth++;
    } while (depth > 0);
  });
  const imports = (): Unit[] =>
    imported.flatMap((at) => unlessDamaged(() => dieAt(unit, at).reference(AT.import)?.unit) ?? []);
  return { positions, spellings, variables, imports };
}

export const namesOf = attached(readUnitNames);

/** A unit, and those that it imports at any remove, but none that is among `seen`. */
export function* withImports(unit: Unit | undefined, seen = new Set<string>()): Generator<Unit> {
  for (const waiting = unit ? [unit] : []; waiting.length > 0; ) {
    const next = waiting.shift() as Unit;
    const id = `${next.file === unit?.file} ${next.section} ${next.splitId} ${next.start}`;
    if (seen.has(id)) continue;
    seen.add(id);
    yield next;
    for (const imported of namesOf(next).imports()) waiting.push(imported);
  }
}
