/** Bounded looks at the memory of a thread that has ended the process. */
import { readWord, viewOf } from '../bytes/scalars';
import { indexAtOrBelow, least, most } from '../bytes/sorted';
import { baseName, byteString, decodeText, textAtStart } from '../bytes/text';
import { type Core, type Module, readCode } from '../model/core';
import type { Region } from '../model/region';
import type { Ending } from './runtime';
import type { Message } from './words';

export const MAX_MESSAGE = 2048;
/** glibc formats for an unbuffered stream in 8 kB of stack, which a call that has returned leaves beneath sp. */
const RECENT_STACK = 12n << 10n;
const MAX_FOLLOWING = 4;
const MAX_SEARCHED = 16 << 20;

export function wordsAt({ memory, abi }: Core, start: bigint, length: number): bigint[] {
  const view = viewOf(memory.readAvailable(start, length));
  return Array.from({ length: Math.floor(view.byteLength / abi.wordSize) }, (_, index) =>
    readWord(view, index * abi.wordSize, abi),
  );
}

/** What the innermost frames hold, in registers and on the stack. */
export function heldValues({ core, state }: Ending, reach: number): bigint[] {
  return [...state.registers.values(), ...wordsAt(core, state.sp, reach)];
}

/** A C string, which may be a constant of a binary. */
export function textAt(core: Core, address: bigint | undefined): Message | undefined {
  const text = address ? textAtStart(readCode(core, address, MAX_MESSAGE), 1) : undefined;
  return text === undefined ? undefined : { text, address };
}

/** A string that is given by its length. */
export function countedText(core: Core, address = 0n, length = 0n): Message | undefined {
  if (address === 0n || length === 0n || length > MAX_SEARCHED) return undefined;
  const wanted = Math.min(Number(length), MAX_MESSAGE);
  const bytes = readCode(core, address, wanted);
  return bytes.length === wanted && !bytes.includes(0) ? { text: decodeText(bytes), address } : undefined;
}

/** The matches of a global pattern, each as its first group if it has one. */
export function textsIn({ memory }: Core, start: bigint, length: number, pattern: RegExp): Message[] {
  const bytes = memory.readAvailable(start, length);
  return [...byteString(bytes).matchAll(pattern)].map(({ 0: whole, 1: text = whole, index }) => {
    const at = index + whole.lastIndexOf(text);
    return { text: decodeText(bytes.subarray(at, at + text.length)), address: start + BigInt(at) };
  });
}

/** Nothing where the matches differ, since there is no telling which is the latest. */
export function onlyText(messages: readonly Message[]): Message | undefined {
  return messages.every(({ text }) => text === messages[0]?.text) ? messages[0] : undefined;
}

/** A message that was formatted on the stack. Any earlier call may have left it, so it needs other evidence too. */
export function recentText({ core, state: { sp } }: Ending, pattern: RegExp, above = 0): Message | undefined {
  const start = most(core.memory.regionAt(sp)?.start ?? sp, sp - RECENT_STACK);
  return onlyText(textsIn(core, start, Number(sp - start) + above, pattern));
}

export function moduleNamed({ modules }: Core, name: RegExp): Module | undefined {
  return modules.find(({ path }) => name.test(baseName(path)));
}

export function programOf({ modules }: Core): Module | undefined {
  return modules.find(({ isProgram }) => isProgram);
}

export interface Stretch {
  readonly start: bigint;
  readonly length: number;
}

/** The writable parts of these regions, as far as a search may go. */
export function searchable(regions: readonly Region[]): Stretch[] {
  let left = MAX_SEARCHED;
  return regions.flatMap(({ start, dumpedSize, permissions }) => {
    const length = permissions?.[1] === 'w' ? Math.min(dumpedSize, left) : 0;
    left -= length;
    return length > 0 ? { start, length } : [];
  });
}

/** Without a module's headers, its data and bss are known only as the few mappings that follow it. */
export function dataOf({ memory: { regions } }: Core, { start, end, buildId }: Module): Stretch[] {
  const last = indexAtOrBelow(regions, end - 1n) + (buildId ? 0 : MAX_FOLLOWING);
  return searchable(regions.slice(Math.max(0, indexAtOrBelow(regions, start)), last + 1));
}

/** Only within the module, where a constant is never in writable data unless the process put it there. */
export function textsInData(core: Core, module: Module, pattern: RegExp): Message[] {
  return dataOf(core, module)
    .filter(({ start }) => start < module.end)
    .flatMap(({ start, length }) => textsIn(core, start, Number(least(BigInt(length), module.end - start)), pattern));
}
