import { addressSpaceNamed, type Core } from '../../model/core';
import { asAddress } from '../../model/cpu';
import type { SearchQuery, SearchScope } from '../../model/search';
import { finderFor, type Machine } from './query';

/** Bytes to search: where they lie in the space, and in the file unless they are known to be zeros. */
export interface Stretch {
  readonly position: bigint;
  readonly offset?: number;
  readonly size: number;
}

/** All that a search needs but the file's bytes, so that it can run in a thread that has not opened the core. */
export interface SearchPlan {
  readonly query: SearchQuery;
  readonly machine: Machine;
  readonly stretches: readonly Stretch[];
}

/** Only what the core itself holds: not the pages that come from a binary. */
function stretchesOf(core: Core, { space, start = 0n, end }: SearchScope): Stretch[] {
  if (space === 'file') {
    const size = Math.min(Number(end ?? core.source.size), core.source.size) - Number(start);
    return size > 0 ? [{ position: start, offset: Number(start), size }] : [];
  }
  const memory = addressSpaceNamed(core, space);
  return [...memory.runs(start, end ?? memory.limit)]
    .filter(({ state }) => state === 'dumped' || state === 'zeros')
    .map((run) => ({ position: run.start, offset: run.offset, size: Number(run.end - run.start) }));
}

/** Refuses a query that cannot be read. */
export function planSearch(core: Core, query: SearchQuery, scope: SearchScope): SearchPlan {
  const { cpu, abi } = core;
  // On AArch64, bit 55 says whether the bits above it are a tag.
  const addressBits = asAddress(cpu, abi.wordSize, ~(1n << 55n));
  const machine = {
    abi,
    addressBits: addressBits >> 56n ? addressBits | (1n << 55n) : addressBits,
    swapsWords: cpu.readInteger?.(1n, 4) === 1n << 16n,
  };
  finderFor(query, machine);
  return { query, machine, stretches: stretchesOf(core, scope) };
}
