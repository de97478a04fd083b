/** The index of the last of `count` ordered items for which `holds` is true, or -1. */
export function lastIndexWhere(count: number, holds: (index: number) => boolean): number {
  let low = 0;
  let high = count;
  while (low < high) {
    const middle = Math.floor((low + high) / 2);
    if (holds(middle)) low = middle + 1;
    else high = middle;
  }
  return low - 1;
}

/** From `start` up to, but not including, `end`. */
export interface Extent {
  readonly start: bigint;
  readonly end: bigint;
}

export function indexAtOrBelow(extents: readonly Extent[], position: bigint): number {
  return lastIndexWhere(extents.length, (index) => (extents[index]?.start ?? 0n) <= position);
}

/** `extents` must be in order and must not overlap. */
export function extentAt<T extends Extent>(extents: readonly T[], position: bigint): T | undefined {
  const found = extents[indexAtOrBelow(extents, position)];
  return found && position < found.end ? found : undefined;
}

export function contains({ start, end }: Extent, position: bigint): boolean {
  return start <= position && position < end;
}

export function compareBigints(a: bigint, b: bigint): number {
  return a < b ? -1 : a > b ? 1 : 0;
}

export function byStart(a: Extent, b: Extent): number {
  return compareBigints(a.start, b.start);
}

export function least(a: bigint, b: bigint): bigint {
  return a < b ? a : b;
}

export function most(a: bigint, b: bigint): bigint {
  return a > b ? a : b;
}
