/** Which bytes of a core are the environment's values, or may be. */
import { lazy, remembered } from '../../bytes/lazy';
import { lastIndexWhere } from '../../bytes/sorted';
import { byteString, decodeText } from '../../bytes/text';
import type { Core } from '../../model/core';
import type { Span } from '../../model/section';
import { copiesIn, PIECE, piecesOf, type Range, valuesOf } from './copies';
import { type Variable, variablesByLook } from './look';
import { valuesInTitles } from './titles';
import { isConstant, isNoArgument, variablesOf } from './variables';

export { wipedVariables } from './leftovers';
export { isEnvironmentKnown } from './variables';

export const MASK = '••••••';

const BLOCK_SIZE = 1 << 12;
/** How far before a byte its variable's name is looked for, when no nearer string ends. */
const MAX_LOOK_BACK = 1 << 15;
const LOOK_AHEAD = 256;

/** Offsets are the file's. */
export interface Secrets {
  /** How many were found without being pointed at. */
  readonly count: number;
  variableAt(offset: number): Variable | undefined;
  /** Values and copies of them, in order and apart, counted from `offset`. */
  hiddenIn(offset: number, size: number): Range[];
  /** The text of these bytes, with a mask for each value. */
  maskedAt(offset: number, size: number, decode?: (bytes: Uint8Array) => string): string;
  withoutCopies(text: string): string;
  /** Whether any of these bytes is in a variable's own value, and not just in a copy. */
  overlapsValue(offset: number, size: number): boolean;
  /** A name or an argument that the process made itself, which may lie at `place`. */
  maskedTitle(text: string, place?: Span): string;
}

function masked(bytes: Uint8Array, hidden: readonly Range[], decode: (bytes: Uint8Array) => string): string {
  const edges = [0, ...hidden.flat(), bytes.length];
  return edges.flatMap((start, at) => (at % 2 === 0 ? decode(bytes.subarray(start, edges[at + 1])) : [])).join(MASK);
}

function merged(ranges: readonly Range[], size: number): Range[] {
  const joined: Range[] = [];
  for (const [from, to] of ranges.toSorted((a, b) => a[0] - b[0])) {
    const [start, end, last] = [Math.max(0, from), Math.min(size, to), joined.at(-1)];
    if (start >= end) continue;
    if (last && start <= last[1]) last[1] = Math.max(last[1], end);
    else joined.push([start, end]);
  }
  return joined;
}

function valuesFrom(offset: number, variables: readonly Variable[]): Range[] {
  return variables.map(({ valueStart, end }) => [valueStart - offset, end - offset]);
}

/** Whatever the lists say, `setenv` and a program's own copies leave variables anywhere. */
function lookerAt(core: Core): (block: number) => Variable[] {
  const { source, memory } = core;
  const isNoneOfArgv = isNoArgument(core);
  function mayBeVariable(variable: Variable): boolean {
    const region = memory.regionAt(memory.addressOf(variable.start) ?? -1n);
    return !(region && isConstant(region)) && isNoneOfArgv(variable);
  }
  return remembered((block: number) => {
    const [start, end] = [block * BLOCK_SIZE, (block + 1) * BLOCK_SIZE];
    const near = Math.max(0, start - BLOCK_SIZE);
    const from = source.read(near, start - near).includes(0) ? near : Math.max(0, start - MAX_LOOK_BACK);
    const bytes = source.read(from, end + LOOK_AHEAD - from);
    // What comes before the first zero is the end of some longer string.
    const skip = from === 0 ? 0 : bytes.indexOf(0);
    return skip < 0 ? [] : variablesByLook(bytes.subarray(skip), from + skip).filter(mayBeVariable);
  }, 256);
}

function newSecrets(core: Core): Secrets {
  const variables = variablesOf(core);
  const pieces = lazy(() => piecesOf(core, valuesOf(core, variables)));
  const inTitle = lazy(() => valuesInTitles(core, variables));
  const lookAt = lookerAt(core);

  function knownNear(start: number, end: number): Variable[] {
    const lastUpTo = (offset: number): number =>
      lastIndexWhere(variables.length, (index) => (variables[index]?.start ?? 0) <= offset);
    return variables.slice(Math.max(0, lastUpTo(start)), lastUpTo(end - 1) + 1);
  }

  function variablesIn(start: number, end: number): Variable[] {
    const found = knownNear(start, end);
    for (let block = Math.floor(start / BLOCK_SIZE); block * BLOCK_SIZE < end; block++) found.push(...lookAt(block));
    return found.filter((variable) => variable.start < end && variable.end > start);
  }

  function ownValuesIn(offset: number, size: number): Range[] {
    return merged(valuesFrom(offset, knownNear(offset, offset + size)), size);
  }

  function hiddenIn(offset: number, size: number): Range[] {
    // A copy that the edge cuts is known by what lies beyond it.
    const from = Math.max(0, offset - PIECE);
    const copies = copiesIn(byteString(core.source.read(from, offset + size + PIECE - from)), pieces);
    return merged(
      [
        ...copies.map(([start, end]): Range => [from + start - offset, from + end - offset]),
        ...valuesFrom(offset, variablesIn(offset, offset + size)),
      ],
      size,
    );
  }

  function withoutCopies(text: string): string {
    const bytes = new TextEncoder().encode(text);
    const copies = copiesIn(byteString(bytes), pieces);
    return copies.length > 0 ? masked(bytes, copies, (part) => new TextDecoder().decode(part)) : text;
  }

  function maskedTitle(text: string, place?: Span): string {
    const bytes = place ? core.source.read(place.offset, place.size) : new TextEncoder().encode(text);
    const own = place ? ownValuesIn(place.offset, place.size) : [];
    const hidden = merged([...own, ...inTitle()(byteString(bytes))], bytes.length);
    return hidden.length > 0 ? masked(bytes, hidden, decodeText) : text;
  }

  return {
    count: variables.length,
    variableAt: (offset) => variablesIn(offset, offset + 1)[0],
    hiddenIn,
    maskedAt: (offset, size, decode = decodeText) =>
      masked(core.source.read(offset, size), hiddenIn(offset, size), decode),
    withoutCopies,
    overlapsValue: (offset, size) => ownValuesIn(offset, size).length > 0,
    maskedTitle,
  };
}

const known = new WeakMap<Core, Secrets>();

export function secretsOf(core: Core): Secrets {
  const secrets = known.get(core) ?? newSecrets(core);
  known.set(core, secrets);
  return secrets;
}
