/** Only damage makes a type hold itself by value. Cutting that here lets all that walk a type's members come to an end. */
import { unlessDamaged } from '../../bytes/cursor';
import { AT, COMPOUND_TAGS, TAG } from './constants';
import type { Die } from './die';

const OWNERS = new Set<number>([...COMPOUND_TAGS, TAG.variant_part, TAG.variant]);
const PARTS = new Set<number>([TAG.member, TAG.inheritance, TAG.variant_part, TAG.variant]);
const WRAPPERS = new Set<number>([
  TAG.member,
  TAG.inheritance,
  TAG.typedef,
  TAG.const_type,
  TAG.volatile_type,
  TAG.restrict_type,
  TAG.atomic_type,
  TAG.array_type,
  TAG.subrange_type,
]);

export const isStatic = (die: Die): boolean =>
  die.tag === TAG.variable || (die.tag === TAG.member && (die.flag(AT.declaration) || die.flag(AT.external)));

function heldBy(die: Die): readonly Die[] {
  const next =
    die.reference(AT.signature) ?? (WRAPPERS.has(die.tag) ? die.having(AT.type)?.reference(AT.type) : undefined);
  if (next) return [next];
  return OWNERS.has(die.tag) ? die.children().filter((child) => PARTS.has(child.tag) && !isStatic(child)) : [];
}

/** Those from which no cycle can be reached, so that sound types are walked once. */
const finite = new WeakSet<Die>();

export function holdsItself(member: Die): boolean {
  const seen = new Set<string>();
  let isReached = false;
  function ends(die: Die): boolean {
    if (finite.has(die)) return true;
    if (seen.has(die.id)) {
      isReached ||= die.id === member.id;
      return false;
    }
    seen.add(die.id);
    const answers = (unlessDamaged(() => heldBy(die)) ?? []).map(ends);
    if (answers.every(Boolean)) finite.add(die);
    return finite.has(die);
  }
  ends(member);
  return isReached;
}
