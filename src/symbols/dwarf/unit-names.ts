/** The names that one unit defines outside its functions. */
import { unlessDamaged } from '../../bytes/cursor';
import { attached } from '../../bytes/lazy';
import type { Abbreviation } from './abbreviations';
import { AT, COMPOUND_TAGS, NAMED_TYPE_TAGS, TAG } from './constants';
import { Die, dieAt } from './die';
import { walk } from './scopes';
import type { Unit } from './unit';

export interface UnitNames {
  /** By the last part of the name, as `nameKey` gives it. */
  readonly positions: ReadonlyMap<string, readonly number[]>;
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

export function readUnitNames(unit: Unit): UnitNames {
  const [positions, variables, imported] = [new Map<string, number[]>(), new Set<string>(), [] as number[]];
  function add(position: number): void {
    const die = new Die(unit, position);
    const name = unlessDamaged(() => die.name);
    if (!name) return;
    const key = nameKey(name);
    const known = positions.get(key);
    if (known) known.push(position);
    else positions.set(key, [position]);
    if (die.tag === TAG.variable) variables.add(key);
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
      if (wanted(abbreviation)) add(at);
      if (tag === TAG.imported_unit) imported.push(at);
      const isEntered = depth === 0 || tag === TAG.namespace || COMPOUND_TAGS.has(tag);
      if (hasChildren && !isEntered) cursor.at = walk(unit, at);
      else unit.readValues(cursor, abbreviation);
      if (hasChildren && isEntered) depth++;
    } while (depth > 0);
  });
  const imports = (): Unit[] =>
    imported.flatMap((at) => unlessDamaged(() => dieAt(unit, at).reference(AT.import)?.unit) ?? []);
  return { positions, variables, imports };
}

export const namesOf = attached(readUnitNames);
