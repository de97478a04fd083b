/** The functions of a unit, the calls that were inlined into them, and the namespaces and classes around them. */
import { unlessDamaged } from '../../bytes/cursor';
import { attached } from '../../bytes/lazy';
import { lastIndexWhere } from '../../bytes/sorted';
import type { Abbreviation } from './abbreviations';
import { COMPOUND_TAGS, TAG } from './constants';
import { covers, type Range } from './records';
import type { Unit } from './unit';

const MAX_DEPTH = 1024;

/** An entry that has children. */
interface Scope {
  readonly position: number;
  readonly tag: number;
  readonly parent?: Scope;
  end: number;
}

interface Scopes {
  /** The positions of the entries whose code holds an address: the innermost inlined call first, the function last. */
  functionsAt(address: number): number[];
  /** The position of the function alone. */
  functionAt(address: number): number | undefined;
  /** The position of the innermost namespace or type around an entry. */
  around(position: number): number | undefined;
}

function isNaming({ tag }: Scope): boolean {
  return tag === TAG.namespace || COMPOUND_TAGS.has(tag);
}

/** Calls `visit` on each entry from `position` to the end of its children, and gives that end. `scopes` gets the naming ones. */
export function walk(
  unit: Unit,
  position: number,
  visit?: (abbreviation: Abbreviation, position: number) => void,
  scopes?: Scope[],
): number {
  const cursor = unit.cursorAt(position);
  let parent: Scope | undefined;
  let depth = 0;
  do {
    const { at } = cursor;
    const abbreviation = unit.readAbbreviation(cursor);
    if (!abbreviation) {
      if (parent) parent.end = at;
      parent = parent?.parent;
      depth--;
      continue;
    }
    unit.readValues(cursor, abbreviation);
    visit?.(abbreviation, at);
    if (!abbreviation.hasChildren) continue;
    if (++depth > MAX_DEPTH) throw new RangeError('Entries are nested too deeply.');
    parent = { position: at, tag: abbreviation.tag, parent, end: Number.POSITIVE_INFINITY };
    if (isNaming(parent)) scopes?.push(parent);
  } while (parent);
  return cursor.at;
}

function readScopes(unit: Unit): Scopes {
  const rangesAt = (position: number): Range[] => unlessDamaged(() => unit.ranges(unit.entryAt(position))) ?? [];
  const functions: (Range & { position: number })[] = [];
  const scopes: Scope[] = [];
  function addFunction({ tag, hasCode }: Abbreviation, position: number): void {
    if (hasCode && tag === TAG.subprogram)
      for (const range of rangesAt(position)) functions.push({ ...range, position });
  }
  unlessDamaged(() => walk(unit, unit.rootAt, addFunction, scopes));

  const functionAt: Scopes['functionAt'] = (address) => functions.findLast((each) => covers(each, address))?.position;

  return {
    functionAt,
    functionsAt(address) {
      const outermost = functionAt(address);
      if (outermost === undefined) return [];
      const found = [outermost];
      unlessDamaged(() =>
        walk(unit, outermost, ({ tag, hasCode }, position) => {
          if (hasCode && tag === TAG.inlined_subroutine && rangesAt(position).some((range) => covers(range, address)))
            found.push(position);
        }),
      );
      return found.reverse();
    },

    around(position) {
      const nearest = scopes[lastIndexWhere(scopes.length, (index) => (scopes[index]?.position ?? 0) < position)];
      for (let scope = nearest; scope; scope = scope.parent) {
        if (position < scope.end && isNaming(scope)) return scope.position;
      }
      return undefined;
    },
  };
}

export const scopesOf = attached(readScopes);
