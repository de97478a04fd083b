/** Where the environment's values lie, and how to know a copy of one. */
import { lazy } from '../bytes/lazy';
import { byStart, type Extent, extentAt, most } from '../bytes/sorted';
import { byteString } from '../bytes/text';
import type { Core } from '../model/core';
import { splitVariable } from '../model/initial-stack';

export const MASK = '••••••';

/** A shorter value is too common a word to be known by its text alone. */
const SHORTEST_KNOWN = 6;
/** A longer value is known by any piece of this length, so that a part of it is hidden too. */
const PIECE = 12;
const MAX_BLOCK_SIZE = 8n << 20n;
/** How much of the top of a stack is tried when the arguments could not be found. */
const LIKELY_BLOCK_SIZE = 1n << 17n;

export interface Variable extends Extent {
  readonly name: string;
  readonly valueStart: bigint;
}

export interface Secrets {
  /** In address order. */
  readonly variables: readonly Variable[];
  variableAt(address: bigint): Variable | undefined;
  /** The parts of a `byteString` that are copies of values. */
  copiesIn(bytes: string): [start: number, end: number][];
  withoutCopies(text: string): string;
}

const utf8 = (text: string): string => byteString(new TextEncoder().encode(text));

/** `unsetenv` and `setenv` take a string off the list, but leave it where exec put it. */
function leftOnStack({ memory, process }: Core): Variable[] {
  const last = process.argv?.at(-1);
  const stack =
    last?.address === undefined
      ? memory.regions.findLast(({ kind }) => kind === 'stack')
      : memory.regionAt(last.address);
  if (stack?.kind !== 'stack') return [];
  const start =
    last?.address === undefined
      ? most(stack.start, stack.end - LIKELY_BLOCK_SIZE)
      : last.address + BigInt(last.byteLength);
  const block = byteString(memory.readAvailable(start, Math.min(Number(stack.end - start), Number(MAX_BLOCK_SIZE))));
  return [...block.matchAll(/(?<=\0)([A-Za-z_][\w.%-]+)=[^\0]*/g)].map(({ 0: whole, 1: name = '', index }) => ({
    name,
    start: start + BigInt(index),
    valueStart: start + BigInt(index + name.length + 1),
    end: start + BigInt(index + whole.length),
  }));
}

function variablesOf(core: Core): Variable[] {
  const listed = (core.process.environment ?? []).flatMap(({ text, address, byteLength }): Variable | [] => {
    if (address === undefined || byteLength === 0) return [];
    const equals = core.memory.readAvailable(address, byteLength).indexOf(0x3d);
    return {
      name: splitVariable(text).name,
      start: address,
      valueStart: address + BigInt(equals + 1),
      end: address + BigInt(byteLength),
    };
  });
  return [...new Map([...leftOnStack(core), ...listed].map((each) => [each.start, each])).values()].sort(byStart);
}

/** By length. What the report shows anyway, as a path or an argument, is no secret. */
function piecesOf({ memory, process, modules }: Core, variables: readonly Variable[]): Map<number, Set<string>> {
  const values = [
    ...variables.map(({ valueStart, end }) => byteString(memory.readAvailable(valueStart, Number(end - valueStart)))),
    ...(process.environment ?? []).flatMap(({ text, address }) =>
      address === undefined ? utf8(splitVariable(text).value) : [],
    ),
  ];
  const pieces = new Map<number, Set<string>>();
  for (const value of values.filter(({ length }) => length >= SHORTEST_KNOWN)) {
    const length = Math.min(value.length, PIECE);
    const known = pieces.get(length) ?? new Set();
    for (let at = 0; at + length <= value.length; at++) known.add(value.slice(at, at + length));
    pieces.set(length, known);
  }
  const shown = [
    process.executable,
    ...(process.argv ?? []).map(({ text }) => text),
    ...[...modules, ...memory.regions.filter(({ path }) => path)].map(({ path }) => path),
  ];
  for (const text of [...new Set(shown)].map((each) => utf8(each ?? '')))
    for (const [length, known] of pieces)
      for (let at = 0; at + length <= text.length; at++) known.delete(text.slice(at, at + length));
  return pieces;
}

function newSecrets(core: Core): Secrets {
  const variables = variablesOf(core);
  const pieces = lazy(() => piecesOf(core, variables));

  function copiesIn(bytes: string): [number, number][] {
    const copies: [number, number][] = [];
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

  function withoutCopies(text: string): string {
    const bytes = new TextEncoder().encode(text);
    const edges = [0, ...copiesIn(byteString(bytes)).flat(), bytes.length];
    const kept = edges.flatMap((start, index) =>
      index % 2 === 0 ? new TextDecoder().decode(bytes.subarray(start, edges[index + 1])) : [],
    );
    return kept.length > 1 ? kept.join(MASK) : text;
  }

  return { variables, variableAt: (address) => extentAt(variables, address), copiesIn, withoutCopies };
}

const known = new WeakMap<Core, Secrets>();

export function secretsOf(core: Core): Secrets {
  const secrets = known.get(core) ?? newSecrets(core);
  known.set(core, secrets);
  return secrets;
}
