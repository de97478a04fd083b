import { readWord, viewOf } from '../bytes/scalars';
import { indexAtOrBelow, most } from '../bytes/sorted';
import { type AddressSpace, isReadable } from './address-space';
import type { MemoryString, Process } from './core';
import type { Mapping } from './region';

/** Linux allows arguments and environment 6 MB between them, and one string 128 kB. */
const MAX_SEARCH = 8 << 20;
export const MAX_STRING = 1 << 18;
const MAX_FOLLOWING = 4096;

type Check = (words: readonly bigint[]) => boolean;
type Memory = AddressSpace<Mapping>;
type Arguments = Pick<Process, 'argv' | 'environment'>;

/**
 * Finds what exec left at the top of the stack: argc, the argv pointers, 0, the environment pointers, 0. The
 * search runs down from `above`, an address over those words, so that it meets them before any copy.
 * `isFollowedBy` checks the words from the last 0 on, where the system is known to put something there.
 */
export function readInitialStack(memory: Memory, above: bigint, isFollowedBy: Check = () => true): Arguments {
  const wordSize = BigInt(memory.abi.wordSize);
  const top = above - (above % wordSize);
  const floor = readableFloor(memory, top);
  for (let length = 1 << 14; ; length *= 8) {
    const start = most(floor, top - BigInt(length));
    const bytes = memory.readAvailable(start, Number(top - start));
    const view = viewOf(bytes);
    const words = Array.from({ length: Math.floor(bytes.length / memory.abi.wordSize) }, (_, index) =>
      readWord(view, index * memory.abi.wordSize, memory.abi),
    );
    for (let index = words.length - 1; index >= 0; index--) {
      const count = argumentCount(memory, words, index, start + BigInt(index) * wordSize);
      if (count === undefined) continue;
      const vectors = readVectors(memory, words, index, count, isFollowedBy);
      if (vectors) return vectors;
    }
    if (start === floor) return {};
  }
}

/** How far down from `top` memory can be read without a break. */
function readableFloor(memory: Memory, top: bigint): bigint {
  const limit = top - BigInt(MAX_SEARCH);
  let floor = top;
  for (let index = indexAtOrBelow(memory.regions, top - 1n); floor > limit; index--) {
    const region = memory.regions[index];
    if (!region || region.end < floor || !isReadable(memory.runFrom(floor - 1n).state)) break;
    floor = region.start;
  }
  return most(floor, limit);
}

/** How many arguments there are, if the word at `index`, which lies at `address`, is where exec put argc. */
function argumentCount(memory: Memory, words: readonly bigint[], index: number, address: bigint): number | undefined {
  const first = words[index + 1] ?? 0n;
  // Start-up code on ARM, the m68k and others pops argc, and pushes the vector's address in its place.
  const isOverwritten = words[index] === address + BigInt(memory.abi.wordSize);
  const count = isOverwritten ? words.indexOf(0n, index) - index - 1 : Number(words[index]);
  if (count <= 0 || count >= words.length || words[index + count + 1] !== 0n || !memory.regionAt(first))
    return undefined;
  // The strings lie above the vector. This also passes over BSD's ps_strings, which points down at it.
  if (first < address && memory.regionAt(first) === memory.regionAt(address)) return undefined;
  return arePointers(memory, words.slice(index + 2, index + count + 1)) ? count : undefined;
}

/** A program may have cleared or replaced some of them since. */
function arePointers(memory: Memory, words: readonly bigint[]): boolean {
  return words.every((word) => word === 0n || memory.regionAt(word) !== undefined);
}

function readStrings(memory: Memory, pointers: readonly bigint[]): MemoryString[] | undefined {
  const strings: MemoryString[] = [];
  let budget = MAX_SEARCH;
  for (const pointer of pointers) {
    if (pointer === 0n) break;
    const string = memory.string(pointer, MAX_STRING);
    budget -= string?.byteLength ?? 0;
    if (budget < 0) return undefined;
    // putenv can point an entry at a constant in the program, which is not dumped.
    strings.push(string ?? { text: '<not in the core>', address: pointer, byteLength: 0 });
  }
  return strings;
}

function readVectors(
  memory: Memory,
  words: readonly bigint[],
  argcIndex: number,
  count: number,
  isFollowedBy: Check,
): Arguments | undefined {
  const environmentStart = argcIndex + count + 2;
  const end = words.indexOf(0n, environmentStart);
  const environment = words.slice(environmentStart, end);
  const argv = readStrings(memory, words.slice(argcIndex + 1, environmentStart));
  if (end >= 0 && arePointers(memory, environment) && isFollowedBy(words.slice(end, end + MAX_FOLLOWING))) {
    return { argv, environment: readStrings(memory, environment) };
  }
  // The environment's vector is damaged. The arguments still stand if its first string begins where theirs end.
  const last = argv?.at(-1);
  return last && last.address + BigInt(last.byteLength) + 1n === environment[0] ? { argv } : undefined;
}

/** Splits `NAME=value`. Text with no `=` is all value, so that masking hides it. */
export function splitVariable(text: string): { name: string; value: string } {
  const equals = text.indexOf('=');
  return { name: text.slice(0, Math.max(0, equals)), value: text.slice(equals + 1) };
}
