/** Reading a library's inner parts, which differ from release to release and may be garbage. */
import { hex } from '../../bytes/notation';
import { readUnsigned } from '../../bytes/source';
import { Unavailable } from '../../model/debug-info';
import type { TemplateArgument, Type } from '../../model/types';
import type { Scope } from '../scope';
import { NoSuchMember, type Value } from '../value';

export const BYTE: Type = { kind: 'base', name: 'unsigned char', encoding: 'unsigned', size: 1 };

export const MAX_EXTENT = 1n << 44n;

export const damaged = (why: string): Unavailable => new Unavailable('damaged', `damaged: ${why}`);

/** @param why What is wrong if it does not hold. */
export function ensure(holds: boolean, why: string): asserts holds {
  if (!holds) throw damaged(why);
}

/** By the first of these paths that it has. */
export function findField(value: Value, ...paths: string[]): Value | undefined {
  for (const path of paths) {
    const found = path.split('.').reduce<Value | undefined>((owner, name) => owner?.find(name), value);
    if (found) return found;
  }
  return undefined;
}

export function unknownLayout(): never {
  throw new NoSuchMember('damaged', 'unknown layout');
}

export function field(value: Value, ...paths: string[]): Value {
  return findField(value, ...paths) ?? unknownLayout();
}

/** An allocator can put a class in a pointer's place. */
export function pointerField(value: Value, ...paths: string[]): Value {
  const found = field(value, ...paths);
  return found.plain.kind === 'pointer' ? found : unknownLayout();
}

export function templateArguments({ plain }: Value): readonly TemplateArgument[] {
  return plain.kind === 'record' ? plain.templateArguments() : [];
}

export function typeArgument(value: Value, index = 0): Type {
  return templateArguments(value)[index]?.type() ?? unknownLayout();
}

/** For a part that only serves as a check. The compiler often keeps a length and drops the capacity. */
export function unlessOptimizedOut<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (error instanceof Unavailable && error.reason === 'optimized-out') return undefined;
    throw error;
  }
}

export function addressOf({ address }: Value): bigint {
  if (address === undefined) throw new Unavailable('optimized-out');
  return address;
}

export const wordSizeOf = ({ core }: Scope): bigint => BigInt(core.abi.wordSize);

export const alignedUp = (offset: bigint, alignment: number): bigint =>
  ((offset + BigInt(alignment) - 1n) / BigInt(alignment)) * BigInt(alignment);

/** A core that does not list all mappings rules out only what no process has room for. */
export function ensureMapped({ core }: Scope, start: bigint, size: bigint): void {
  ensure(start !== 0n, 'its pointer is null');
  const isPossible = start > 0n && size < MAX_EXTENT && start + size <= core.memory.limit;
  if (!isPossible) throw damaged(`it claims ${size} bytes at ${hex(start)}`);
  for (const run of core.hasCompleteMap ? core.memory.runs(start, start + size) : []) {
    if (run.state !== 'unmapped') continue;
    throw damaged(run.start === start ? `${hex(start)} is not mapped` : `it claims ${size} bytes at ${hex(start)}`);
  }
}

/** The word with this index in the node at `address`. */
export function wordAt(scope: Scope, address: bigint, index: bigint | number = 0): bigint {
  const size = wordSizeOf(scope);
  const at = address + BigInt(index) * size;
  const word = scope.core.memory.word(at);
  if (word !== undefined) return word;
  ensureMapped(scope, at, size);
  return readUnsigned(scope.machine.read(at, Number(size)), scope.core.abi.littleEndian);
}
