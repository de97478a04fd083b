import { memorySize } from '../bytes/notation';
import type { Extent } from '../bytes/sorted';

/** `heap` is any writable memory that is neither a file nor a stack. `reserved` cannot be read or written. */
export type RegionKind = 'code' | 'data' | 'heap' | 'stack' | 'reserved';

/** A mapping, as a format records it. */
export interface Mapping extends Extent {
  /** Like `r-x`. */
  readonly permissions?: string;
  /** Where the mapping's first byte lies in the core. */
  readonly offset: number;
  /** How many of its bytes the core claims to hold. */
  readonly dumpedSize: number;
  /** Set where the system leaves out the zeros at a mapping's end, so that they are known all the same. */
  readonly endsInZeros?: boolean;
  readonly path?: string;
  readonly kind?: RegionKind;
  readonly label?: string;
}

export interface Region extends Mapping {
  readonly kind: RegionKind;
  readonly label: string;
}

/** How many of a mapping's bytes are really in a file of this size. */
export function presentSize({ offset, dumpedSize }: Mapping, fileSize: number): number {
  return Math.max(0, Math.min(dumpedSize, fileSize - offset));
}

/** How much of a region the core holds, in a word or two. */
export function coverageOf(region: Mapping, fileSize: number): string {
  const present = presentSize(region, fileSize);
  if (present < region.dumpedSize) return present === 0 ? 'cut off' : `cut off at ${memorySize(present)}`;
  if (present === 0) return 'not dumped';
  return region.endsInZeros || BigInt(present) === region.end - region.start ? 'whole' : `first ${memorySize(present)}`;
}

/** How many of a mapping's bytes, from its start, can be read. */
export function heldSize(mapping: Mapping, fileSize: number): bigint {
  const present = presentSize(mapping, fileSize);
  return mapping.endsInZeros && present === mapping.dumpedSize ? mapping.end - mapping.start : BigInt(present);
}
