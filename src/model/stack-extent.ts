import { byteSize, hex } from '../bytes/notation';
import { type Extent, most } from '../bytes/sorted';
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

export function stackExtent({ cpu, memory }: Core, thread: Pick<Thread, 'sp'> | undefined): StackExtent {
  const frame = thread && frameAddress(cpu, thread);
  if (frame === undefined) return nothing('This core gives no stack pointer that can be read.');
  const region = stackMappingOf(memory.regions, frame);
  if (!region) return nothing(`sp is ${hex(frame)}, which ${ABSENCE_REASONS.unmapped}, so there is no stack to show.`);

  // One stack can be several segments.
  let end = region.end;
  for (
    let next = memory.regionAt(end);
    next?.kind === 'stack' && next.label === region.label;
    next = memory.regionAt(end)
  )
    end = next.end;

  const first = [...memory.runs(most(frame, region.start), end)].find(({ state }) => state !== 'not-dumped');
  if (!first) return nothing(`The stack at ${hex(frame)} ${ABSENCE_REASONS['not-dumped']}. `);
  const notice =
    first.start > frame
      ? `sp lies ${byteSize(first.start - frame)} below the dumped stack. This is the nearest dumped part.`
      : undefined;
  return { start: first.start, end, notice };
}
