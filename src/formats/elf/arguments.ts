import { most } from '../../bytes/sorted';
import type { AddressSpace } from '../../model/address-space';
import type { Process, Thread } from '../../model/core';
import { type Cpu, frameAddress } from '../../model/cpu';
import { readInitialStack } from '../../model/initial-stack';
import { stackMappingOf } from '../../model/label-regions';
import type { Mapping } from '../../model/region';
import type { Auxv } from './auxv';

const PATH_ENTRIES = ['AT_EXECFN', 'AT_EXECPATH', 'AT_SUN_EXECNAME'];

function firstOf(auxv: Auxv, names: readonly string[]): bigint | undefined {
  return names.map((name) => auxv.get(name)).find(Boolean);
}

/** An address near the top of the main thread's stack, above the argument vector. */
export function mainStackAnchor(auxv: Auxv): bigint | undefined {
  return firstOf(auxv, ['AT_RANDOM', 'AT_PLATFORM', ...PATH_ENTRIES]);
}

const MAX_STACK_PARTS = 1024;

/**
 * With no help from the auxiliary vector, the main stack is taken to be the highest. FreeBSD writes a segment for each
 * time that it grew, so its top may also be that of the writable mappings that adjoin it.
 */
function topsOfHighestStack(memory: AddressSpace<Mapping>, cpu: Cpu, threads: readonly Thread[]): bigint[] {
  const highest = threads.reduce((sp, thread) => most(sp, frameAddress(cpu, thread) ?? 0n), 0n);
  const stack = highest > 0n ? stackMappingOf(memory.regions, highest) : undefined;
  if (!stack) return [];
  let top = stack;
  for (let count = 0; count < MAX_STACK_PARTS; count++) {
    const next = memory.regionAt(top.end);
    if (!next || next.path || next.permissions?.[1] !== 'w' || next.dumpedSize === 0) break;
    top = next;
  }
  return [...new Set([top, stack])].map(({ start, dumpedSize }) => start + BigInt(dumpedSize));
}

const MAX_AUXV_TYPE = 4096n;

/** unsetenv leaves more than one 0 before it. A type can be an int in either half of its word. */
function beginsWithAuxv(words: readonly bigint[]): boolean {
  const start = words.findIndex((word) => word !== 0n);
  const isType = (word = 0n): boolean =>
    [BigInt.asUintN(32, word), word >> 32n].some((half) => half > 0n && half < MAX_AUXV_TYPE);
  return [0, 2, 4].every((index) => isType(words[start + index]));
}

export function readArguments(
  memory: AddressSpace<Mapping>,
  auxv: Auxv,
  cpu: Cpu,
  threads: readonly Thread[],
): Pick<Process, 'argv' | 'environment' | 'executable'> {
  const anchor = mainStackAnchor(auxv);
  const vectors = (anchor === undefined ? topsOfHighestStack(memory, cpu, threads) : [anchor])
    .map((above) => readInitialStack(memory, above, auxv.size > 0 ? beginsWithAuxv : undefined))
    .find(({ argv }) => argv);
  const path = firstOf(auxv, PATH_ENTRIES);
  return {
    ...vectors,
    executable: (path !== undefined && memory.string(path)?.text) || undefined,
  };
}
