/** What is left of the environment's strings where the process has split, unset or written over them. */
import { byteString } from '../../bytes/text';
import type { Core, MemoryString, ProcessString } from '../../model/core';
import { MAX_STRING } from '../../model/initial-stack';
import { endOf, entriesInPlace, NAMED } from './arguments';

export const MAX_BLOCK_SIZE = 8 << 20;

/** Text with no `=` is all value. */
const nameless = (address: bigint, byteLength: number): MemoryString => ({ text: '', address, byteLength });

export const isSplit = ({ text, byteLength }: ProcessString): boolean => byteLength > 0 && !text.includes('=');

/** `strsep` and `strtok` put a zero in place of the `=`, and the value stays behind it. */
function afterSplits({ memory, process: { environment = [], executable } }: Core): MemoryString[] {
  const starts = new Set(environment.map(({ address }) => address));
  return environment.filter(isSplit).flatMap(({ address, byteLength }) => {
    const next = address === undefined ? undefined : address + BigInt(byteLength) + 1n;
    const value = next === undefined || starts.has(next) ? undefined : memory.string(next, MAX_STRING);
    return value && value.text !== executable ? nameless(value.address, value.byteLength) : [];
  });
}

/** A title that has no zero of its own goes on into the variables. */
function inTitle(core: Core, entries: readonly MemoryString[]): MemoryString[] {
  const { memory, overwrittenEnvironment } = core;
  if (!overwrittenEnvironment) return [];
  const byteAt = (address: bigint): number => memory.readAvailable(address, 1)[0] ?? 0;
  return entries.flatMap((entry, at) => {
    const { address } = entry;
    const next = entries[at + 1]?.address;
    const byteLength = Math.min(entry.byteLength, next === undefined ? MAX_STRING : Number(next - address) - 1);
    const text = entry.text.slice(0, byteLength);
    if (text.trim() === '') return [];
    if (NAMED.test(text) && [0, 0x20].includes(byteAt(address - 1n))) return { text, address, byteLength };
    // Where the title ends and the value begins is not known.
    const keepsItsEnd = next === undefined ? byteAt(endOf(entry) + 1n) !== 0 : endOf(entry) + 1n === next;
    return keepsItsEnd ? nameless(address, byteLength) : [];
  });
}

/**
 * `unsetenv` takes a string off the list, but leaves it where exec put it, above the arguments. `strtok`, or a title that
 * is written over them, leaves the end of a value there with no name.
 */
function aboveArguments({ memory, process }: Core, entries: readonly MemoryString[]): MemoryString[] {
  const first = entries[0]?.address;
  const start = (process.argv ?? []).reduce((highest, { address = 0n, byteLength }) => {
    const end = address + BigInt(byteLength);
    const isBeneath = first === undefined || address < first;
    return end > highest && isBeneath && memory.regionAt(address)?.kind === 'stack' ? end : highest;
  }, 0n);
  const stack = start > 0n ? memory.regionAt(start) : undefined;
  if (!stack) return [];
  const block = byteString(memory.readAvailable(start, Math.min(Number(stack.end - start), MAX_BLOCK_SIZE)));
  const strings = [...block.matchAll(/[^\0]+/g)];
  const listed = new Set(entries.map(({ address }) => Number(address - start)));
  const isEntry = ({ 0: text, index }: RegExpExecArray): boolean => NAMED.test(text) || listed.has(index);
  const last = strings.findLastIndex(isEntry);
  let end = first !== undefined && start >= first ? 0 : -1;
  return strings.flatMap((string, at) => {
    const { 0: text, index } = string;
    const isRest = (index === end + 1 && end >= 0) || (at < last && (end >= 0 || process.environmentOverwritten));
    if (!isEntry(string) && (!isRest || text === process.executable)) return [];
    end = index + text.length;
    return { text: isEntry(string) ? text : '', address: start + BigInt(index), byteLength: text.length };
  });
}

/** Of two that lie in one place, the first is right. */
export function leftoversOf(core: Core): MemoryString[] {
  const entries = entriesInPlace(core);
  return [...afterSplits(core), ...inTitle(core, entries), ...aboveArguments(core, entries)];
}

/** The names of the variables whose values were filled with one character, or with zeros. */
export function wipedVariables(core: Core): string[] {
  return aboveArguments(core, entriesInPlace(core)).flatMap((string) => {
    const [, name, value] = /^(\w{1,64})=((\D)\3{3,})?$/.exec(string.text) ?? [];
    const isWiped = value !== undefined || core.memory.readAvailable(endOf(string) + 1n, 1)[0] === 0;
    return name !== undefined && isWiped ? name : [];
  });
}
