/** Structures, classes, unions and Rust's enums. */
import { Unavailable } from '../model/debug-info';
import { nameParts } from '../model/qualified-names';
import type { Member, RecordType, Type, Variants } from '../model/types';
import { typeName } from './type-names';
import { plainType, unaliased } from './types';
import { Value } from './value';
import { valueOfVariable } from './variables';
import type { Child, View } from './view';

const [MAX_NESTING, MAX_DEPTH] = [16, 64];

function isEmpty(value: Value, member: Member, isRaw: boolean, depth = 0): boolean {
  const type = plainType(value.scope, member.type());
  if (type.kind !== 'record' || type.isDeclaration || depth > MAX_NESTING) return false;
  return type
    .members()
    .every((each) => (each.isArtificial && !isRaw) || (each.isBase && isEmpty(value, each, isRaw, depth + 1)));
}

function membersOf(value: Value, type: RecordType, isRaw: boolean, depth = 0): Child[] {
  return type.members().flatMap((member): Child[] => {
    const isTable = member.isArtificial && member.name?.startsWith('_vptr');
    if ((isTable && !isRaw) || (member.isBase && isEmpty(value, member, isRaw))) return [];
    const part = value.part(member);
    if (member.isBase) return [{ name: `<${typeName(value.scope, part.type)}>`, value: part }];
    if (member.name) return [{ name: member.name, value: part }];
    const { plain } = part;
    return plain.kind === 'record' && depth < MAX_NESTING ? membersOf(part, plain, isRaw, depth + 1) : [];
  });
}

/** Not so `Ok` of a `Result<Infallible, E>`, which has no tag to tell it from `Err`. */
function canExist(given: Type, depth = 0): boolean {
  const type = unaliased(given);
  if (depth > MAX_DEPTH) throw new Unavailable('damaged', 'damaged type');
  if (type.kind === 'enum') return type.enumerators().length > 0;
  if (type.kind !== 'record' || type.keyword === 'union') return type.name !== '!';
  const isPossible = (member: Member): boolean => canExist(member.type(), depth + 1);
  return type.variants()?.list.some(({ member }) => isPossible(member)) ?? type.members().every(isPossible);
}

/** The variant that a Rust enum holds, as a structure with its fields. */
export function activeVariant(value: Value, { tag, list }: Variants): Child {
  const part = tag && value.part(tag);
  const [bits, width] = [part?.bits(), Number(part?.size ?? 0n) * 8];
  const untagged = list.filter((each) => each.tag === undefined);
  const possible = untagged.length > 1 ? untagged.filter((each) => canExist(each.member.type())) : untagged;
  const found =
    list.find((each) => each.tag !== undefined && BigInt.asUintN(width, each.tag) === bits) ??
    (possible.length === 1 ? possible[0] : undefined);
  if (!found) throw new Unavailable('damaged', 'damaged: no variant has its tag');
  return { name: found.member.name ?? '', value: value.part(found.member) };
}

function rustView(value: Value, type: RecordType, name: string): View {
  const fields = membersOf(value, type, false);
  const isTuple = fields.every((field) => /^__\d+$/.test(field.name));
  const children = isTuple ? fields.map((field) => ({ ...field, name: field.name.slice(2) })) : fields;
  return {
    text: name.startsWith('(') ? undefined : name,
    brackets: isTuple ? '()' : '{}',
    children: (first) => children.slice(first),
  };
}

export function recordView(value: Value, type: RecordType, isRaw: boolean): View {
  if (type.isDeclaration) throw new Unavailable('not-in-core', 'incomplete type');
  const variants = type.variants();
  if (variants) {
    const { name, value: fields } = activeVariant(value, variants);
    const { plain } = fields;
    return { ...(plain.kind === 'record' ? rustView(fields, plain, name) : { text: name }), variant: name };
  }
  if (type.language === 'rust')
    return rustView(
      value,
      type,
      nameParts(type.name ?? '')
        .at(-1)
        ?.replace(/^(\w+)<.*/, '$1') ?? '',
    );
  const { scope } = value;
  return {
    brackets: '{}',
    *children(first) {
      const members = membersOf(value, type, isRaw);
      yield* members.slice(first);
      // Finding a static member can take a search of the whole program, and some are of their own class.
      for (const each of isRaw ? type.statics().slice(Math.max(0, first - members.length)) : []) {
        const name = `static ${nameParts(each.name).at(-1)}`;
        yield { name, value: Value.orMissing(scope, each.type(), () => valueOfVariable(scope, each)) };
      }
    },
  };
}
