/** Tells the arguments that exec gave, which are no secret, from those that the process made since. */
import { lastIndexWhere } from '../../bytes/sorted';
import type { Core, MemoryString, ProcessString } from '../../model/core';

export const NAMED = /^[A-Za-z_][\w.%-]*=/;
const MAX_NAME = 128;

export const endOf = ({ address, byteLength }: MemoryString): bigint => address + BigInt(byteLength);

/** The entries of exec's list that lie above its first argument, lowest first. `putenv` leads others elsewhere. */
export function entriesInPlace({ memory, process, overwrittenEnvironment }: Core): MemoryString[] {
  const onStack = (strings: readonly ProcessString[] = []): MemoryString[] =>
    strings
      .flatMap(({ text, address, byteLength }) =>
        address !== undefined && memory.regionAt(address)?.kind === 'stack' ? { text, address, byteLength } : [],
      )
      .sort((a, b) => Number(a.address - b.address));
  const floor = onStack(process.argv)[0]?.address ?? 0n;
  return onStack(overwrittenEnvironment ?? process.environment).filter(({ address }) => address >= floor);
}

/** Exec lays each right before the next, and the last right before the environment. */
export function givenArguments(core: Core): readonly ProcessString[] {
  const { memory, process } = core;
  const { argv = [] } = process;
  const entries = entriesInPlace(core);
  if (entries.length === 0) return argv;
  const starts = new Set([...argv, ...entries.slice(0, 1)].map(({ address }) => address));
  return argv.filter(({ address, byteLength }) => {
    if (address === undefined) return true;
    const next = address + BigInt(byteLength) + 1n;
    const below = entries[lastIndexWhere(entries.length, (index) => (entries[index]?.address ?? 0n) < next)];
    if (below || memory.regionAt(address)?.kind !== 'stack') return false;
    // `unsetenv` can have taken the first string off the list.
    return starts.has(next) || NAMED.test(memory.string(next, MAX_NAME)?.text ?? '');
  });
}
