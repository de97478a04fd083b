import { byteSize, hex } from '../bytes/notation';
import { compareBigints, type Extent, lastIndexWhere, least, most } from '../bytes/sorted';
import { ABSENCE_REASONS } from './address-space';
import type { Core, Thread } from './core';
import { frameAddress } from './cpu';
import { stackMappingOf } from './label-regions';

/** The part of a thread's stack that can be shown. `notice` says why it does not begin at sp, or is empty. */
export interface StackExtent extends Extent {
  readonly notice?: string;
}

function nothing(notice: string): StackExtent {
  return { start: 0n, end: 0n, notice };
}

const stackPointers = new WeakMap<readonly Thread[], bigint[]>();

/** Where stacks share a region that could not be divided, each ends no later than the next thread's frames begin. */
function nextStackPointer({ cpu, threads }: Core, above: bigint): bigint | undefined {
  const sorted =
    stackPointers.get(threads) ?? threads.flatMap((each) => frameAddress(cpu, each) ?? []).sort(compareBigints);
  stackPointers.set(threads, sorted);
  return sorted[lastIndexWhere(sorted.length, (index) => (sorted[index] ?? 0n) <= above) + 1];
}

export function stackExtent(core: Core, thread: Pick<Thread, 'sp'> | undefined): StackExtent {
  const { cpu, memory } = core;
  const frame = thread && frameAddress(cpu, thread);
  if (frame === undefined) return nothing('This core gives no stack pointer that can be read.');
  const region = stackMappingOf(memory.regions, frame);
  if (!region)
    return nothing(`sp is ${hex(frame)}, which ${memory.absenceOf('unmapped')}, so there is no stack to show.`);

  // One stack can be several segments.
  let end = region.end;
  for (
    let next = memory.regionAt(end);
    next?.kind === 'stack' && next.label === region.label;
    next = memory.regionAt(end)
  )
    end = next.end;
  if (region.label.startsWith('stacks of')) end = least(end, nextStackPointer(core, frame) ?? end);

  const first = [...memory.runs(most(frame, region.start), end)].find(({ state }) => state !== 'not-dumped');
  if (!first) return nothing(`The stack at ${hex(frame)} ${ABSENCE_REASONS['not-dumped']}. `);
  const notice =
    first.start > frame
      ? `sp lies ${byteSize(first.start - frame)} below the dumped stack. This is the nearest dumped part.`
      : undefined;
  return { start: first.start, end, notice };
}
