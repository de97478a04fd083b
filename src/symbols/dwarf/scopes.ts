/** The functions of a unit, the calls that were inlined into them, and the namespaces and classes around them. */
import { unlessDamaged } from '../../bytes/cursor';
import { lastIndexWhere } from '../../bytes/sorted';
import { covers, type Range } from './records';
import type { Unit } from './unit';

const [TAG_INLINED, TAG_SUBPROGRAM] = [0x1d, 0x2e];
export const TAG_NAMESPACE = 0x39;
/** Class, enumeration, structure and union. */
const TYPE_TAGS = new Set([0x02, 0x04, 0x13, 0x17]);
const MAX_DEPTH = 1024;

/** An entry that has children. */
interface Scope {
  readonly position: number;
  readonly tag: number;
  readonly parent?: Scope;
  end: number;
}

export interface Scopes {
  /** The positions of the entries whose code holds an address: the innermost inlined call first, the function last. */
  functionsAt(address: number): number[];
  /** The namespaces and types around an entry, outermost first. */
  around(position: number): Scope[];
}

function isNaming({ tag }: Scope): boolean {
  return tag === TAG_NAMESPACE || TYPE_TAGS.has(tag);
}

/** Calls `visit` on each entry from `position` to the end of its children, and lists those that have children. */
function walk(
  unit: Unit,
  position: number,
  visit: (tag: number, position: number) => void,
  scopes: Scope[] = [],
): void {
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
    if (abbreviation.hasCode) visit(abbreviation.tag, at);
    if (!abbreviation.hasChildren) continue;
    if (++depth > MAX_DEPTH) throw new RangeError('Entries are nested too deeply.');
    parent = { position: at, tag: abbreviation.tag, parent, end: Number.POSITIVE_INFINITY };
    if (isNaming(parent)) scopes.push(parent);
  } while (parent);
}

export function readScopes(unit: Unit): Scopes {
  const rangesAt = (position: number): Range[] => unlessDamaged(() => unit.ranges(unit.entryAt(position))) ?? [];
  const functions: (Range & { position: number })[] = [];
  const scopes: Scope[] = [];
  function addFunction(tag: number, position: number): void {
    if (tag === TAG_SUBPROGRAM) for (const range of rangesAt(position)) functions.push({ ...range, position });
  }
  unlessDamaged(() => walk(unit, unit.rootAt, addFunction, scopes));

  return {
    functionsAt(address) {
      const outermost = functions.findLast((each) => covers(each, address))?.position;
      if (outermost === undefined) return [];
      const found = [outermost];
      unlessDamaged(() =>
        walk(unit, outermost, (tag, position) => {
          if (tag === TAG_INLINED && rangesAt(position).some((range) => covers(range, address))) found.push(position);
        }),
      );
      return found.reverse();
    },

    around(position) {
      const found: Scope[] = [];
      const nearest = scopes[lastIndexWhere(scopes.length, (index) => (scopes[index]?.position ?? 0) < position)];
      for (let scope = nearest; scope; scope = scope.parent) {
        if (position < scope.end && isNaming(scope)) found.unshift(scope);
      }
      return found;
    },
  };
}
