/** Text in a process's memory. */
import { readUnsigned } from '../bytes/source';
import { decodeText } from '../bytes/text';
import type { Type } from '../model/types';
import { notInCore, readSome } from './scope';
import { unaliased } from './types';
import type { Value } from './value';

export interface Text {
  readonly text: string;
  readonly address?: bigint;
  /** Set where its units are bytes. */
  readonly byteLength?: number;
  /** Set when there is more than was read. */
  readonly isCut?: boolean;
}

export const MAX_STRING = 1 << 16;
const FIRST_READ = 256;

/** The size of one unit, if strings are made of this type. Rust's `char` makes none. */
export function characterSize(type: Type): number | undefined {
  const plain = unaliased(type);
  if (plain.kind !== 'base' || plain.language === 'rust') return undefined;
  let isWide = false;
  for (let each = type, hops = 0; each.kind === 'alias' && hops < 8 && !plain.isCharacter; each = each.target(), hops++)
    isWide ||= /^(wchar_t|char(16|32)_t)$/.test(each.name ?? '');
  return (plain.isCharacter || isWide) && [1, 2, 4].includes(plain.size ?? 0) ? plain.size : undefined;
}

function unitsOf(bytes: Uint8Array, size: number, littleEndian: boolean): number[] {
  const length = Math.floor(bytes.length / size);
  return Array.from({ length }, (_, at) =>
    Number(readUnsigned(bytes.subarray(at * size, (at + 1) * size), littleEndian)),
  );
}

/** One unit at a time, for text that is not in memory. */
function piecedBytes(first: Value, length: number): Uint8Array {
  const byte: Type = { kind: 'base', encoding: 'unsigned', size: 1 };
  return Uint8Array.from({ length }, (_, at) => Number(first.as(byte, at).bits()));
}

/**
 * @param first The first character.
 * @param length In characters. Without it the text ends at a zero, or else at `limit`.
 */
export function textFrom(first: Value, length?: bigint, limit?: bigint): Text {
  const [{ core }, { address }, size] = [first.scope, first, Number(first.size)];
  const whole = length ?? limit;
  const most = whole !== undefined && whole < MAX_STRING ? Number(whole) : MAX_STRING;
  for (let wanted = length === undefined ? Math.min(FIRST_READ, most) : most; ; wanted = Math.min(wanted * 16, most)) {
    const count = address === undefined && whole === undefined ? Math.min(wanted, piecedLength(first)) : wanted;
    const bytes = address === undefined ? piecedBytes(first, count * size) : readSome(core, address, count * size);
    const units = size === 1 ? bytes : unitsOf(bytes, size, core.abi.littleEndian);
    if (units.length === 0 && wanted > 0) throw notInCore(core, address ?? 0n);
    const end = length === undefined ? units.indexOf(0) : -1;
    if (end < 0 && units.length === wanted && wanted < most) continue;
    const kept = end < 0 ? units : units.slice(0, end);
    const text =
      kept instanceof Uint8Array
        ? decodeText(kept)
        : kept.map((unit) => (unit > 0x10ffff ? '\ufffd' : String.fromCodePoint(unit))).join('');
    return {
      text,
      address,
      byteLength: size === 1 ? kept.length : undefined,
      isCut: end < 0 && BigInt(units.length) !== whole,
    };
  }
}

/** A constant that a synthetic pointer leads to is as long as its bytes. */
function piecedLength(first: Value): number {
  const { source, offset = 0 } = first.source ?? {};
  return source && 'bytes' in source ? Math.floor((source.bytes.length - offset) / Number(first.size)) : 1;
}

const ESCAPES: Readonly<Record<string, string>> = { '\n': '\\n', '\t': '\\t', '\r': '\\r' };

/** As C would write it. */
export function escaped(text: string, quote: string): string {
  return text.replace(/[\p{Cc}"']/gu, (character) => {
    if (character === '"' || character === "'") return character === quote ? `\\${character}` : character;
    return ESCAPES[character] ?? `\\${character.charCodeAt(0).toString(8).padStart(3, '0')}`;
  });
}
