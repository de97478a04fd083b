/** What a structure, a class, a union or a Rust enum holds. */
import { unlessDamaged } from '../../bytes/cursor';
import { lazy } from '../../bytes/lazy';
import { readUnsigned } from '../../bytes/source';
import type { Machine } from '../../model/debug-info';
import {
  DAMAGED,
  type Member,
  type RecordType,
  type TemplateArgument,
  type Type,
  type Variants,
} from '../../model/types';
import { AT, NAMED_TYPE_TAGS, TAG } from './constants';
import type { Die } from './die';
import { FIXED_CONSTANTS } from './forms';
import { numberIn, piecesOf, type Setting } from './locations';
import { holdsItself, isStatic } from './type-cycles';

type TypeReader = (die: Die, setting: Setting) => Type;

const OP_PLUS_UCONST = 0x23;
const ENCODING_SIGNED = 5;
const MAX_ALIASES = 16;

function offsetOf(die: Die, setting: Setting): Member['offset'] {
  const given = die.entry.get(AT.data_member_location);
  const block = die.block(AT.data_member_location);
  if (!given || !block) return given?.value ?? 0;
  // DWARF 2 has an expression even for a constant.
  const cursor = die.unit.cursorAt(given.value);
  const constant = cursor.u8() === OP_PLUS_UCONST ? cursor.uleb() : undefined;
  if (constant !== undefined && cursor.at === given.end) return constant;
  return (object: bigint, machine: Machine) =>
    numberIn(piecesOf(die, AT.data_member_location, setting, machine, object)) - object;
}

/** Before DWARF 4, bits count from the highest one of a word that holds the field. */
function bitsOf(die: Die, type: () => Type): Member['bits'] {
  const [count, fromTop] = [die.number(AT.bit_size), die.number(AT.bit_offset)];
  if (count === undefined) return undefined;
  if (fromTop === undefined) return { first: die.number(AT.data_bit_offset) ?? 0, count };
  if (!die.unit.file.littleEndian) return { first: fromTop, count };
  let word = type();
  for (let hops = 0; word.kind === 'alias' && hops < MAX_ALIASES; hops++) word = word.target();
  return { first: (die.number(AT.byte_size) ?? word.size ?? 0) * 8 - fromTop - count, count };
}

/** LLVM writes a signed one in the fewest bytes that keep its sign, and one of 128 bits as a block. */
function tagOf(variant: Die, isSigned: boolean): bigint | undefined {
  const block = variant.block(AT.discr_value);
  if (block) return readUnsigned(block, variant.unit.file.littleEndian);
  const tag = variant.constant(AT.discr_value);
  const { form = 0, start = 0, end = 0 } = variant.entry.get(AT.discr_value) ?? {};
  return tag && isSigned && FIXED_CONSTANTS.has(form) ? BigInt.asIntN((end - start) * 8, tag) : tag;
}

export function recordParts(
  die: Die,
  setting: Setting,
  typeNamedBy: TypeReader,
  typeOf: TypeReader,
): Omit<RecordType, 'kind' | 'keyword'> {
  function memberOf(child: Die): Member {
    const type = lazy(() =>
      (unlessDamaged(() => holdsItself(child)) ?? true) ? DAMAGED : typeNamedBy(child, setting),
    );
    const [isBase, isArtificial] = [child.tag === TAG.inheritance, child.flag(AT.artificial)];
    return {
      name: child.name,
      type,
      offset: offsetOf(child, setting),
      bits: bitsOf(child, type),
      alignment: child.number(AT.alignment),
      isBase,
      isArtificial,
    };
  }

  function variantsOf(part: Die): Variants {
    const tag = part.reference(AT.discr);
    const isSigned = tag?.reference(AT.type)?.number(AT.encoding) === ENCODING_SIGNED;
    const list = part.children().flatMap((variant) => {
      const member = variant.tag === TAG.variant && variant.children().find((each) => each.tag === TAG.member);
      return member ? { tag: tagOf(variant, isSigned), member: memberOf(member) } : [];
    });
    return { tag: tag && memberOf(tag), list };
  }

  function argumentsIn(parent: Die, depth = 0): TemplateArgument[] {
    return parent.children().flatMap((child) => {
      if (child.tag === TAG.GNU_template_parameter_pack && depth === 0) return argumentsIn(child, 1);
      if (child.tag !== TAG.template_type_parameter && child.tag !== TAG.template_value_parameter) return [];
      return { name: child.name, type: lazy(() => typeNamedBy(child, setting)), value: child.constant(AT.const_value) };
    });
  }

  return {
    isDeclaration: die.flag(AT.declaration) && !die.entry.has(AT.byte_size),
    alignment: die.number(AT.alignment),
    members: lazy(() =>
      die
        .children()
        .filter((child) => child.tag === TAG.inheritance || (child.tag === TAG.member && !isStatic(child)))
        .map(memberOf),
    ),
    statics: lazy(() => die.children().flatMap((child) => (isStatic(child) ? setting.variableOf(child, setting) : []))),
    variants: lazy(() => {
      const part = die.children().find(({ tag }) => tag === TAG.variant_part);
      return part && variantsOf(part);
    }),
    templateArguments: lazy(() => argumentsIn(die)),
    nested(name) {
      const found = die.children().find((child) => NAMED_TYPE_TAGS.has(child.tag) && child.name === name);
      return found && typeOf(found, setting);
    },
  };
}
