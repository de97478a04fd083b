/** Which member of a value lies in which bytes of memory. */
import { unlessDamaged } from '../../../bytes/cursor';
import { type Extent, least, most } from '../../../bytes/sorted';
import { characterSize } from '../../../values/strings';
import type { Value } from '../../../values/value';
import { viewOf } from '../../../values/view-of';

export interface MemberBytes extends Extent {
  readonly name: string;
}

const MAX_DEPTH = 8;
const MAX_VISITED = 4096;

export function extentOf(value: Value): Extent | undefined {
  return unlessDamaged(() => {
    const { address: start, bitCount, place } = value;
    const size = bitCount ? BigInt(Math.ceil(((place.firstBit % 8) + bitCount) / 8)) : value.size;
    const { limit } = value.scope.core.memory;
    return start === undefined || start >= limit ? undefined : { start, end: least(start + most(size, 1n), limit) };
  });
}

function* partsOf(value: Value, name: string, own: Extent, within: Extent): Generator<[string, Value]> {
  const { plain } = value;
  if (plain.kind === 'record' && plain.keyword !== 'union' && !plain.variants())
    for (const member of plain.members()) yield [member.name ? `${name}.${member.name}` : name, value.part(member)];
  if (plain.kind !== 'array' || characterSize(plain.element()) !== undefined) return;
  const size = most(value.element(0).size, 1n);
  const end = least(own.end, within.end) - own.start;
  for (let index = most(within.start - own.start, 0n) / size; index * size < end; index++)
    yield [`${name}[${index}]`, value.element(index)];
}

/** The innermost members that have a byte in `within`. A union, a text and a container inside it each count as one. */
export function membersIn(root: Value, rootName: string, within: Extent, opensContainer = false): MemberBytes[] {
  const found: MemberBytes[] = [];
  let visited = 0;
  function visit(value: Value, name: string, depth: number): void {
    const own = extentOf(value);
    if (!own || own.end <= within.start || own.start >= within.end || value.size === 0n) return;
    const isWhole = depth >= MAX_DEPTH || (!opensContainer && value.plain.kind === 'record' && viewOf(value).isPrinted);
    const before = visited;
    for (const [path, part] of isWhole ? [] : partsOf(value, name, own, within)) {
      if (++visited > MAX_VISITED) return;
      unlessDamaged(() => visit(part, path, depth + 1));
    }
    // An empty class has a size, but shares its byte with what follows.
    const isEmpty = value.plain.kind === 'record' && !value.plain.variants() && value.plain.members().length === 0;
    if (visited === before && !isEmpty) found.push({ ...own, name });
  }
  unlessDamaged(() => visit(root, rootName, 0));
  return found;
}
