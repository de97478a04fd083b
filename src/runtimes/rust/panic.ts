/** A panic's message and place, from what `std` hands to the panic hook. Rust fixes no layout, so each is told by shape. */
import { readUnsigned } from '../../bytes/source';
import { type Core, moduleAt } from '../../model/core';
import { countedText, searchable, textsIn, wordsAt } from '../memory';
import type { Call, Ending } from '../runtime';
import type { Message } from '../words';

export interface Panic {
  /** Of the hook's argument, and of the payload that it points to. */
  readonly address: bigint;
  readonly payload: bigint;
  readonly isFormatted: boolean;
  readonly message?: Message;
  readonly file?: Message;
  readonly line?: bigint;
}

/** How far the hook's argument lies above the abort, or a payload above that. */
const NEAR = 768;
const MAX_PATH = 4096n;
const MAX_CAPACITY = 1n << 26n;
const MAX_LINE = 1n << 22n;

/** A `String` is a pointer, a capacity and a length in any order. The length is the smaller number. */
function stringAt(core: Core, address: bigint): Message | undefined {
  const [length, capacity = 0n, pointer] = wordsAt(core, address, 3 * core.abi.wordSize).sort((a, b) => Number(a - b));
  return capacity < MAX_CAPACITY ? countedText(core, pointer, length) : undefined;
}

function sliceAt(core: Core, address: bigint): Message | undefined {
  return countedText(core, ...wordsAt(core, address, 2 * core.abi.wordSize));
}

/** A `dyn Any` that is `&str` or `String`: its table has a destructor only for the latter, then size and alignment. */
function payloadReader(core: Core, table = 0n): typeof stringAt | undefined {
  const word = BigInt(core.abi.wordSize);
  if (!moduleAt(core.modules, table)) return undefined;
  const [, size, alignment, method = 0n] = wordsAt(core, table, 4 * core.abi.wordSize);
  if (alignment !== word || !moduleAt(core.modules, method)) return undefined;
  return size === 2n * word ? sliceAt : size === 3n * word ? stringAt : undefined;
}

/** A `Location` is a path, as a slice, and then a line and a column of 32 bits. */
function locationAt(core: Core, address: bigint): Pick<Panic, 'file' | 'line'> | undefined {
  const { memory, abi, modules } = core;
  if (!moduleAt(modules, address)) return undefined;
  const [path = 0n, length = 0n] = wordsAt(core, address, 2 * abi.wordSize);
  const [line = 0n, column = 0n] = [0, 4].map((at) =>
    readUnsigned(memory.readAvailable(address + BigInt(2 * abi.wordSize + at), 4), abi.littleEndian),
  );
  const isSound = [line, column].every((each) => each > 0n && each < MAX_LINE) && length > 0n && length < MAX_PATH;
  return isSound && moduleAt(modules, path) ? { file: countedText(core, path, length), line } : undefined;
}

/** The hook's argument: a payload in the frame above, and a location that the frames above that hold too. */
export function panicAbove(core: Core, sp: bigint): Panic | undefined {
  const word = core.abi.wordSize;
  const words = wordsAt(core, sp, 3 * NEAR);
  for (const [at, data] of words.slice(0, NEAR / word).entries()) {
    const dataAt = Number(data - sp) / word;
    const read = dataAt > at && dataAt < at + NEAR / word ? payloadReader(core, words[at + 1]) : undefined;
    if (!read) continue;
    for (const value of words.slice(Math.max(0, at - 2), at + 4)) {
      const location = words.includes(value, dataAt) ? locationAt(core, value) : undefined;
      if (location)
        return {
          address: sp + BigInt(at * word),
          payload: data,
          isFormatted: read === stringAt,
          message: read(core, data),
          ...location,
        };
    }
  }
  return undefined;
}

/** The payload that lies first in the frame of the panic handler's closure, for when the hook's argument is gone. */
export function payloadIn({ core }: Ending, { frame: { sp } }: Call): Message | undefined {
  const word = core.abi.wordSize;
  const words = wordsAt(core, sp, 3 * word);
  const at = words.findIndex((value) => moduleAt(core.modules, value));
  const literal = at === 0 || at === 1 ? sliceAt(core, sp + BigInt(at * word)) : undefined;
  // A formatted one follows a pointer to its arguments, which are on the stack too.
  const argumentsAt = words.findIndex((value) => value > sp && value < sp + BigInt(NEAR));
  return literal ?? (argumentsAt < 0 ? undefined : stringAt(core, sp + BigInt((argumentsAt + 1) * word)));
}

const MAX_HEAPS = 64;

/**
 * The panics that this thread is unwinding from. Each is a block that begins with the exception's class, which glibc's
 * `free` overwrites, and that holds the place on the stack of the frame that is to catch it.
 */
export function panicsInFlight({ core, state: { sp } }: Ending): Message[] {
  const { memory, abi } = core;
  const stack = memory.regionAt(sp);
  const heaps = searchable(memory.regions.filter(({ kind }) => kind === 'heap').slice(0, MAX_HEAPS));
  return heaps
    .flatMap(({ start, length }) => textsIn(core, start, length, /MOZ\0RUST|TSUR\0ZOM/g))
    .flatMap(({ address = 0n }) => {
      const [blockSize = 0n, ...words] = wordsAt(core, address - BigInt(abi.wordSize), 12 * abi.wordSize);
      const isBlock = blockSize >= 0x30n && blockSize < 0x80n;
      if (!isBlock || !words.slice(2, 5).some((value) => value > sp && memory.regionAt(value) === stack)) return [];
      const at = words.findIndex((_, index) => index > 2 && payloadReader(core, words[index + 1]));
      return payloadReader(core, words[at + 1])?.(core, words[at] ?? 0n) ?? [];
    });
}
