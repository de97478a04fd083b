/** The types that an expression can name without any debug information. */
import type { Core } from '../../model/core';
import { type BaseType, type Type, VOID } from '../../model/types';

export const TYPE_WORDS = /^(signed|unsigned|char|short|int|long|float|double|void|bool|_Bool|__int128)$/;
const UNSIGNED_CHAR_CPUS = /^(arm|aarch64|ppc|s390|riscv|xtensa)/;

export const BOOLEAN: BaseType = { kind: 'base', name: 'bool', encoding: 'boolean', size: 1 };
export const DOUBLE: BaseType = { kind: 'base', name: 'double', encoding: 'float', size: 8 };
export const FLOAT: BaseType = { kind: 'base', name: 'float', encoding: 'float', size: 4 };

function sizesOf({ abi: { wordSize }, os }: Core): Record<string, number> {
  const long = os?.name === 'windows' ? 4 : Math.max(4, wordSize);
  return { int: Math.min(4, wordSize), long, 'long long': 8, short: 2, __int128: 16, char: 1 };
}

export function integerType(core: Core, size: number, isSigned: boolean): BaseType {
  const name = Object.entries(sizesOf(core)).find(([, each]) => each === size)?.[0] ?? `int${size * 8}_t`;
  return { kind: 'base', name: isSigned ? name : `unsigned ${name}`, encoding: isSigned ? 'signed' : 'unsigned', size };
}

/** From words like `unsigned long`. */
export function typeOfWords(core: Core, words: readonly string[]): Type {
  const has = (word: string): boolean => words.includes(word);
  const longs = words.filter((word) => word === 'long').length;
  if (has('void')) return VOID;
  if (has('bool') || has('_Bool')) return BOOLEAN;
  if (has('float')) return FLOAT;
  if (has('double')) {
    const size = /^(i386|m68k)$/.test(core.cpu.name) ? 12 : /^(arm|mips)$/.test(core.cpu.name) ? 8 : 16;
    return longs > 0 ? { ...DOUBLE, name: 'long double', size } : DOUBLE;
  }
  const kind = ['char', 'short', '__int128'].find(has) ?? ['int', 'long', 'long long'][Math.min(2, longs)] ?? 'int';
  const isSigned = has('signed') || !(has('unsigned') || (kind === 'char' && UNSIGNED_CHAR_CPUS.test(core.cpu.name)));
  const name = [has('unsigned') && 'unsigned', has('signed') && kind === 'char' && 'signed', kind]
    .filter(Boolean)
    .join(' ');
  return { ...integerType(core, sizesOf(core)[kind] ?? 4, isSigned), name, isCharacter: kind === 'char' };
}

/** Those of `<stdint.h>`, and Rust's. */
export function wellKnownType(core: Core, name: string): Type | undefined {
  if (name === 'f32' || name === 'f64') return { ...(name === 'f32' ? FLOAT : DOUBLE), name };
  const [, sign, bits] =
    /^(u|i?)(?:int)?(8|16|32|64|128)(?:_t)?$/.exec(name) ?? /^(u|i?)(?:intptr_t|size)$/.exec(name) ?? [];
  if (sign === undefined && !/^(s?size_t|ptrdiff_t)$/.test(name)) return undefined;
  if (name === 'size' || /^(int)?\d+$/.test(name)) return undefined;
  return { ...integerType(core, bits ? Number(bits) / 8 : core.abi.wordSize, sign !== 'u' && name !== 'size_t'), name };
}
