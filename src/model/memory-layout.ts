/** What every format does with its mappings once it has read them. */
import { counted, hex } from '../bytes/notation';
import { type Extent, indexAtOrBelow, least } from '../bytes/sorted';
import type { Abi, ByteSource } from '../bytes/source';
import { AddressSpace, withoutOverlaps } from './address-space';
import { presentSize, type Region } from './region';
import { truncationMessage, type Warning, type Warnings } from './warnings';

/** A petabyte. An offset past it is damage, not a file that was cut short. */
export const MAX_PLAUSIBLE_SIZE = 1n << 50n;

/** The parts of an extent that none of the ordered `others` covers. */
export function uncovered({ start, end }: Extent, others: readonly Extent[]): Extent[] {
  const parts: Extent[] = [];
  for (let index = Math.max(0, indexAtOrBelow(others, start)), at = start; at < end; index++) {
    const next = others[index];
    const gapEnd = least(next?.start ?? end, end);
    if (at < gapEnd) parts.push({ start: at, end: gapEnd });
    if (!next || next.end > at) at = next?.end ?? end;
  }
  return parts;
}

/** A region that lies whole in the file at `offset`, or that was not dumped if there is none. */
export function regionOf(
  look: Pick<Region, 'kind' | 'label' | 'permissions' | 'path'>,
  start: bigint,
  size: bigint,
  offset?: number,
): Region {
  return {
    ...look,
    start,
    end: start + size,
    offset: offset ?? 0,
    dumpedSize: offset === undefined ? 0 : Number(size),
  };
}

/** For formats whose regions may overlap. What was dumped wins over what was not. */
export function addressSpaceOf(
  regions: readonly Region[],
  source: ByteSource,
  abi: Abi,
  warnings: Warnings,
): AddressSpace {
  const limit = 1n << BigInt(abi.wordSize * 8);
  const sound = regions.filter(({ start, end, offset, dumpedSize, label }) => {
    const fits = start >= 0n && end <= limit && offset >= 0 && offset + dumpedSize < MAX_PLAUSIBLE_SIZE;
    if (!fits)
      warnings.add(
        'bad-segment',
        `The ${label} is left out: ${counted(end - start, 'byte')} at ${hex(start)} cannot be right.`,
      );
    return fits && start < end;
  });
  const ignore = (): void => undefined;
  const dumped = withoutOverlaps(
    sound.filter(({ dumpedSize }) => dumpedSize > 0),
    ignore,
  );
  const rest = sound.flatMap((region) =>
    region.dumpedSize > 0 ? [] : uncovered(region, dumped).map((part) => ({ ...region, ...part })),
  );
  return new AddressSpace(withoutOverlaps([...dumped, ...rest], ignore), source, abi);
}

/** How long the file should be, and its warnings, led by one for a cut if it is shorter. */
export function extentAndWarnings(
  source: ByteSource,
  { regions }: AddressSpace,
  warnings: Warnings,
  atLeast = 0,
  whyCut?: string,
): { statedSize: number; warnings: Warning[] } {
  const statedSize = regions.reduce(
    (end, { offset, dumpedSize }) => Math.max(end, offset + dumpedSize),
    Math.max(source.size, atLeast),
  );
  const cutOff = regions.filter((region) => presentSize(region, source.size) < region.dumpedSize);
  const cut = {
    code: 'truncated',
    message: truncationMessage(source.size, statedSize, cutOff.length, whyCut),
    offset: source.size,
  };
  return { statedSize, warnings: [...(statedSize > source.size ? [cut] : []), ...warnings.list()] };
}
