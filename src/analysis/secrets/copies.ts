/** Knows a copy of a value by its text. */
import { byteString } from '../../bytes/text';
import type { Core } from '../../model/core';
import { givenArguments } from './arguments';
import { type Variable, valueText } from './look';

export type Range = [start: number, end: number];

/** A shorter value is too common a word to be known by its text alone. */
export const SHORTEST_KNOWN = 6;
/** A longer value is known by any piece of this length, so that a part of it is hidden too. */
export const PIECE = 12;
/** Past this many bytes of values, one is known only by the pieces that it is cut into. */
const MAX_OVERLAPPING = 1 << 20;

const utf8 = (text: string): string => byteString(new TextEncoder().encode(text));

export function valuesOf({ source }: Core, variables: readonly Variable[]): Set<string> {
  return new Set(variables.map((each) => valueText(source.read(each.valueStart, each.end - each.valueStart), each)));
}

/** What the report shows anyway, as a path or an argument, is no secret. */
export function publicTexts(core: Core): string[] {
  const { memory, process, modules } = core;
  const given = givenArguments(core).map(({ text }) => text);
  const paths = [...modules, ...memory.regions.filter(({ path }) => path)].map(({ path }) => path);
  return [...new Set([process.executable, given.join(' '), ...paths])].map((each) => utf8(each ?? ''));
}

/** By length. */
export function piecesOf(core: Core, values: ReadonlySet<string>): Map<number, Set<string>> {
  const pieces = new Map<number, Set<string>>();
  let total = 0;
  for (const value of [...values]
    .filter(({ length }) => length >= SHORTEST_KNOWN)
    .sort((a, b) => a.length - b.length)) {
    const length = Math.min(value.length, PIECE);
    const known = pieces.get(length) ?? new Set();
    total += value.length;
    const step = total > MAX_OVERLAPPING ? length : 1;
    for (let at = 0; at + length <= value.length; at += step) known.add(value.slice(at, at + length));
    pieces.set(length, known.add(value.slice(-length)));
  }
  if (pieces.size === 0) return pieces;
  for (const text of publicTexts(core))
    for (const [length, known] of pieces)
      for (let at = 0; at + length <= text.length; at++) known.delete(text.slice(at, at + length));
  return pieces;
}

/** The parts of a `byteString` that are copies of values. */
export function copiesIn(bytes: string, pieces: () => Map<number, Set<string>>): Range[] {
  const copies: Range[] = [];
  for (const { 0: run, index } of bytes.matchAll(new RegExp(`[^\\0]{${SHORTEST_KNOWN},}`, 'g'))) {
    for (let at = 0; at + SHORTEST_KNOWN <= run.length; at++) {
      for (const [length, known] of pieces()) {
        if (!known.has(run.slice(at, at + length))) continue;
        const last = copies.at(-1);
        if (last && last[1] >= index + at) last[1] = Math.max(last[1], index + at + length);
        else copies.push([index + at, index + at + length]);
      }
    }
  }
  return copies;
}
