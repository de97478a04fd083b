/** Makes the model's types from entries. */
import { unlessDamaged } from '../../bytes/cursor';
import { lazy } from '../../bytes/lazy';
import type { Machine } from '../../model/debug-info';
import {
  type AliasType,
  type ArrayType,
  type BaseType,
  DAMAGED,
  type EnumType,
  type PointerType,
  type Type,
  VOID,
} from '../../model/types';
import { AT, TAG } from './constants';
import type { Die } from './die';
import { numberIn, piecesOf, type Setting, valueOfVariable } from './locations';
import { recordParts } from './members';
import { languageOf, qualifiedName } from './names';

const ENCODINGS = new Map<number, BaseType['encoding']>([
  [1, 'unsigned'],
  [2, 'boolean'],
  [3, 'complex'],
  [4, 'float'],
  [5, 'signed'],
  [6, 'signed'],
  [7, 'unsigned'],
  [8, 'unsigned'],
  [0x10, 'unsigned'],
]);
const CHARACTER_ENCODINGS = [6, 8, 0x10];
const MARKS = new Map<number, PointerType['mark']>([
  [TAG.pointer_type, '*'],
  [TAG.ptr_to_member_type, '*'],
  [TAG.reference_type, '&'],
  [TAG.rvalue_reference_type, '&&'],
]);
const QUALIFIERS = new Map<number, AliasType['qualifier']>([
  [TAG.const_type, 'const'],
  [TAG.volatile_type, 'volatile'],
  [TAG.restrict_type, 'restrict'],
  [TAG.atomic_type, '_Atomic'],
]);
const KEYWORDS = new Map<number, 'struct' | 'class' | 'union'>([
  [TAG.structure_type, 'struct'],
  [TAG.class_type, 'class'],
  [TAG.union_type, 'union'],
]);
const MAX_ALIASES = 16;

/** The type that an attribute of an entry, or of its lineage, refers to. */
export function typeNamedBy(die: Die, setting: Setting, attribute: number = AT.type): Type {
  return (
    unlessDamaged(() => {
      const holder = die.having(attribute);
      const target = holder?.reference(attribute);
      return target ? typeOf(target, setting) : holder ? DAMAGED : VOID;
    }) ?? DAMAGED
  );
}

function countOf(range: Die, setting: Setting): ArrayType['count'] {
  const attribute = range.entry.has(AT.count) ? AT.count : AT.upper_bound;
  const added = attribute === AT.count ? 0n : 1n - (range.constant(AT.lower_bound) ?? 0n);
  // An upper bound of -1 is written as the greatest address.
  const counted = (bound: bigint): bigint => BigInt.asUintN(range.unit.addressSize * 8, bound + added);
  const stated = range.constant(attribute);
  if (stated !== undefined) return counted(stated);
  if (!range.entry.has(attribute)) return undefined;
  const variable = range.reference(attribute);
  return (machine: Machine) =>
    counted(
      variable ? valueOfVariable(variable, setting, machine) : numberIn(piecesOf(range, attribute, setting, machine)),
    );
}

function arrayOf(die: Die, setting: Setting, element: () => Type): Type {
  const [language, isVector] = [languageOf(die), die.flag(AT.GNU_vector)];
  const [outer, ...inner] = die.children().filter(({ tag }) => tag === TAG.subrange_type);
  const wrapped = (each: () => Type, range: Die | undefined): (() => Type) =>
    lazy(() => ({ kind: 'array', language, isVector, element: each, count: range && countOf(range, setting) }));
  return wrapped(inner.reduceRight(wrapped, element), outer)();
}

function enumOf(die: Die, underlying: Type, size: number): Omit<EnumType, 'name'> {
  let base = underlying;
  for (let hops = 0; base.kind === 'alias' && hops < MAX_ALIASES; hops++) base = base.target();
  const listed = die.children().filter(({ tag }) => tag === TAG.enumerator);
  const isSigned =
    base.kind === 'base'
      ? base.encoding === 'signed'
      : listed.some((each) => (each.constant(AT.const_value) ?? 0n) < 0n);
  const bits = Math.max(0, Math.min(size, 16)) * 8;
  return {
    kind: 'enum',
    size,
    isSigned,
    isScoped: die.flag(AT.enum_class),
    enumerators: lazy(() =>
      listed.map((each) => ({
        name: each.name ?? '',
        value: (isSigned ? BigInt.asIntN : BigInt.asUintN)(bits, each.constant(AT.const_value) ?? 0n),
      })),
    ),
  };
}

function baseOf(die: Die, size: number | undefined): BaseType {
  const [code, { name }] = [die.number(AT.encoding) ?? 0, die];
  const isCharacter = CHARACTER_ENCODINGS.includes(code) || name === 'wchar_t';
  return { kind: 'base', name, size, encoding: ENCODINGS.get(code) ?? 'other', isCharacter };
}

function functionOf(die: Die, setting: Setting, returns: () => Type): Type {
  const children = (die.reference(AT.abstract_origin) ?? die).children();
  return {
    kind: 'function',
    returns,
    parameters: lazy(() =>
      children.flatMap((each) => (each.tag === TAG.formal_parameter ? typeNamedBy(each, setting) : [])),
    ),
    isVariadic: children.some(({ tag }) => tag === TAG.unspecified_parameters),
  };
}

function shapeOf(die: Die, setting: Setting): Type {
  const { tag, unit } = die;
  const size = die.number(AT.byte_size);
  const target = lazy(() => typeNamedBy(die, setting));
  const [mark, qualifier, keyword] = [MARKS.get(tag), QUALIFIERS.get(tag), KEYWORDS.get(tag)];
  if (size !== undefined && size < 0) return DAMAGED;
  if (tag === TAG.base_type) return baseOf(die, size);
  if (qualifier || tag === TAG.typedef) return { kind: 'alias', qualifier, target };
  if (keyword) return { kind: 'record', keyword, size, ...recordParts(die, setting, typeNamedBy, typeOf) };
  if (tag === TAG.ptr_to_member_type) {
    const owner = lazy(() => typeNamedBy(die, setting, AT.containing_type));
    const words = die.reference(AT.type)?.tag === TAG.subroutine_type ? 2 : 1;
    return { kind: 'pointer', mark: '*', size: size ?? words * unit.addressSize, target, owner };
  }
  if (mark) return { kind: 'pointer', mark, size: size ?? unit.addressSize, target };
  if (tag === TAG.array_type) return arrayOf(die, setting, target);
  if (tag === TAG.enumeration_type) return enumOf(die, target(), size ?? 4);
  if (tag === TAG.subroutine_type || tag === TAG.subprogram) return functionOf(die, setting, target);
  if (tag === TAG.subrange_type) return { kind: 'alias', target };
  if (tag !== TAG.unspecified_type) return DAMAGED;
  return die.name?.includes('nullptr')
    ? { kind: 'pointer', mark: '*', size: unit.addressSize, target: () => VOID }
    : VOID;
}

const made = new WeakMap<Die, { readonly setting: Setting; readonly type: Type }>();

export function typeOf(given: Die, setting: Setting): Type {
  const kept = made.get(given);
  // A variable-length array belongs to its function, and a module can be loaded twice.
  if (kept?.setting === setting) return kept.type;
  made.set(given, { setting, type: DAMAGED });
  const die = given.reference(AT.signature) ?? given;
  const shape = unlessDamaged(() => shapeOf(die, setting)) ?? DAMAGED;
  const isNamed = shape !== DAMAGED && shape !== VOID && shape.kind !== 'base' && die.tag !== TAG.subprogram;
  // Its whole name can take a walk through the unit, which a scalar argument does not need.
  const name = lazy(() => (isNamed ? unlessDamaged(() => qualifiedName(die)) : shape.name));
  const type: Type = {
    ...shape,
    language: unlessDamaged(() => languageOf(die)),
    get name() {
      return name();
    },
  };
  made.set(given, { setting, type });
  return type;
}
