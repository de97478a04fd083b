/** What lies beneath a type's names, and how large it is. */
import { attached } from '../bytes/lazy';
import type { Core } from '../model/core';
import { Unavailable } from '../model/debug-info';
import { type AliasType, type ArrayType, DAMAGED, type PointerType, type RecordType, type Type } from '../model/types';
import { typeNamed } from './lookup';
import { stringLayout } from './printers/cxx/string-layouts';
import type { Scope } from './scope';

export type PlainType = Exclude<Type, AliasType>;

const MAX_DEPTH = 64;

/** Without typedefs and qualifiers. */
export function unaliased(type: Type): PlainType {
  let plain = type;
  for (let hops = 0; plain.kind === 'alias'; hops++) plain = hops < MAX_DEPTH ? plain.target() : DAMAGED;
  return plain;
}

const completions = attached((_: Core) => new WeakMap<Type, PlainType>());

/** Also with a declaration resolved by its name, where some unit or module defines it. */
export function plainType(scope: Scope, type: Type): PlainType {
  const plain = unaliased(type);
  if (plain.kind !== 'record' || !plain.isDeclaration || !plain.name) return plain;
  const known = completions(scope.core);
  const kept = known.get(plain);
  if (kept && (kept !== plain || !scope.isThorough)) return kept;
  const whole =
    stringLayout(scope.core, plain.name) ??
    unaliased(typeNamed(scope, plain.name, ({ kind }) => kind === 'record') ?? plain);
  known.set(plain, whole);
  return whole;
}

export function countOf({ machine }: Scope, { count }: ArrayType): bigint | undefined {
  return typeof count === 'function' ? count(machine) : count;
}

export function sizeOf(scope: Scope, type: Type, depth = 0): bigint {
  const plain = plainType(scope, type);
  if (plain.kind === 'array' && depth < MAX_DEPTH)
    return (countOf(scope, plain) ?? 0n) * sizeOf(scope, plain.element(), depth + 1);
  if (plain.kind === 'void' || plain.kind === 'function') return 1n;
  if (plain.size !== undefined) return BigInt(plain.size);
  const isIncomplete = plain.kind === 'record' && plain.isDeclaration;
  throw isIncomplete ? new Unavailable('not-in-core', 'incomplete type') : new Unavailable('damaged', 'damaged type');
}

/** Nothing says that a structure is packed, but its size or a member's offset can show it. */
function recordAlignment(scope: Scope, type: RecordType, depth: number): number {
  let [most, limit] = [1, type.size ? type.size & -type.size : Number.POSITIVE_INFINITY];
  for (const { type: typeOf, alignment, offset, bits } of type.members()) {
    const own = alignment ?? alignmentOf(scope, typeOf(), depth + 1);
    most = Math.max(most, own);
    if (!bits && typeof offset === 'number' && offset % own !== 0) limit = Math.min(limit, offset & -offset);
  }
  return Math.max(1, Math.min(most, limit));
}

/** As the compiler says, or else as C would align it. */
export function alignmentOf(scope: Scope, type: Type, depth = 0): number {
  const plain = plainType(scope, type);
  if (depth > MAX_DEPTH) throw new Unavailable('damaged', 'damaged type');
  if (plain.kind === 'array')
    return plain.isVector ? Number(sizeOf(scope, plain)) || 1 : alignmentOf(scope, plain.element(), depth + 1);
  if (plain.kind === 'record') return plain.alignment ?? recordAlignment(scope, plain, depth);
  const size = (plain.size ?? 1) / (plain.kind === 'base' && plain.encoding === 'complex' ? 2 : 1);
  const { abi, cpu } = scope.core;
  // Most ABIs align a scalar of 16 bytes fully, even where they do not align a double.
  const isFull = size === 16 && !/^(s390x?|sparc|m68k)$/.test(cpu.name);
  return Math.min(size & -size, isFull ? 16 : abi.maxAlign) || 1;
}

export function pointerTo({ core }: Scope, target: Type): PointerType {
  return { kind: 'pointer', mark: '*', size: core.abi.wordSize, target: () => target, language: target.language };
}

export function arrayOf(element: Type, count: bigint): ArrayType {
  return { kind: 'array', count, element: () => element, language: element.language };
}
