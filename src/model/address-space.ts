import { lazy } from '../bytes/lazy';
import { hex } from '../bytes/notation';
import { Refusal } from '../bytes/refusal';
import { byStart, type Extent, extentAt, indexAtOrBelow, least } from '../bytes/sorted';
import { type Abi, type ByteSource, concatenated, readUnsigned, type Slice } from '../bytes/source';
import { decodeText, untilNul } from '../bytes/text';
import type { NamedFile } from './binary';
import type { MemoryString } from './core';
import { coverageOf, type Mapping, presentSize, type Region } from './region';

/** `zeros` are known to be zero although the file does not hold them. */
export type ByteState = 'dumped' | 'zeros' | 'from-binary' | 'not-dumped' | 'cut-off' | 'unmapped';

/** Memory that the core lacks and a binary holds. */
export type Supply = Extent & NamedFile;

/** Neighbouring addresses that share a state and a region. */
export interface Run<M extends Mapping = Region> extends Extent {
  readonly state: ByteState;
  readonly region?: M;
  /** Where `start` lies in the file, or would have. */
  readonly offset?: number;
  readonly supply?: Supply;
}

export const ABSENCE_REASONS: Readonly<Partial<Record<ByteState, string>>> = {
  'not-dumped': 'was mapped, but was not dumped',
  'cut-off': 'is lost: the core was cut off before it',
  unmapped: 'is not mapped in this core',
};
const MAY_BE_MAPPED = 'is not in this core, which does not list all that was mapped';

export function isReadable(state: ByteState): boolean {
  return state === 'dumped' || state === 'zeros' || state === 'from-binary';
}

/** The process's memory. An absent byte is never read as zero. */
export class AddressSpace<M extends Mapping = Region> {
  /** One past the highest address. */
  readonly limit: bigint;

  /** @param regions In address order and without overlaps: see `withoutOverlaps`. */
  constructor(
    readonly regions: readonly M[],
    private readonly source: ByteSource,
    readonly abi: Abi,
    private readonly supplies: readonly Supply[] = [],
    /** Set when an address outside the regions may have been mapped all the same. */
    private readonly omitsMappings = false,
  ) {
    this.limit = 1n << BigInt(abi.wordSize * 8);
  }

  /** @param supplies In address order. */
  supplied(supplies: readonly Supply[]): AddressSpace<M> {
    return new AddressSpace(this.regions, this.source, this.abi, supplies, this.omitsMappings);
  }

  /** Why bytes in this state cannot be read, in words that follow their address. */
  absenceOf(state: ByteState): string | undefined {
    return state === 'unmapped' && this.omitsMappings ? MAY_BE_MAPPED : ABSENCE_REASONS[state];
  }

  regionAt(address: bigint): M | undefined {
    return extentAt(this.regions, address);
  }

  /** The run that begins at `start`, as far as it goes. */
  runFrom(start: bigint): Run<M> {
    const run = this.runInCore(start);
    if (isReadable(run.state)) return run;
    const index = indexAtOrBelow(this.supplies, start);
    const [supply, next] = [this.supplies[index], this.supplies[index + 1]];
    if (supply && start < supply.end)
      return { start, end: least(run.end, supply.end), state: 'from-binary', region: run.region, supply };
    return next && next.start < run.end ? { ...run, end: next.start } : run;
  }

  private runInCore(start: bigint): Run<M> {
    const index = indexAtOrBelow(this.regions, start);
    const region = this.regions[index];
    if (!region || start >= region.end) {
      const end = this.regions[index + 1]?.start ?? this.limit;
      return { start, end: end > start ? end : start + this.limit, state: 'unmapped' };
    }
    const presentEnd = region.start + BigInt(presentSize(region, this.source.size));
    const dumpedEnd = region.start + BigInt(region.dumpedSize);
    const offset = region.offset + Number(start - region.start);
    if (start < presentEnd) return { start, end: presentEnd, state: 'dumped', region, offset };
    if (start < dumpedEnd) return { start, end: dumpedEnd, state: 'cut-off', region, offset };
    return { start, end: region.end, state: region.endsInZeros ? 'zeros' : 'not-dumped', region };
  }

  *runs(start: bigint, end: bigint): Generator<Run<M>> {
    for (let at = start; at < end; ) {
      const run = this.runFrom(at);
      yield run.end > end ? { ...run, end } : run;
      at = run.end;
    }
  }

  /** Refuses, naming the first address of the range that the core does not hold. */
  requireReadable(start: bigint, end: bigint): void {
    for (const run of this.runs(start, end)) {
      const reason = this.absenceOf(run.state);
      if (reason)
        throw new Refusal(`Address ${hex(run.start)}${run.region?.label ? ` (${run.region.label})` : ''} ${reason}.`);
    }
  }

  /** The bytes from `address`, up to the first absent one. */
  readAvailable(address: bigint, length: number): Uint8Array {
    const { state, end, offset = 0 } = this.runFrom(address);
    if (state === 'dumped' && end - address >= length) return this.source.read(offset, length);
    const parts: Uint8Array[] = [];
    for (const run of this.runs(address, address + BigInt(length))) {
      if (!isReadable(run.state)) break;
      const size = Number(run.end - run.start);
      if (run.supply) parts.push(run.supply.source.read(Number(run.start - run.supply.start), size));
      else parts.push(run.offset === undefined ? new Uint8Array(size) : this.source.read(run.offset, size));
    }
    return concatenated(parts);
  }

  /** For reading a declared structure from memory. The slice's offsets count from `address`. */
  slice(address: bigint, length: number): Slice {
    return { bytes: this.readAvailable(address, length), offset: 0, abi: this.abi };
  }

  word(address: bigint): bigint | undefined {
    const bytes = this.readAvailable(address, this.abi.wordSize);
    return bytes.length === this.abi.wordSize ? readUnsigned(bytes, this.abi.littleEndian) : undefined;
  }

  /** A C string, if it ends within `maxLength` dumped bytes. */
  string(address: bigint, maxLength = 4096): MemoryString | undefined {
    for (let length = Math.min(256, maxLength); ; length = Math.min(length * 8, maxLength)) {
      const bytes = this.readAvailable(address, length);
      const body = untilNul(bytes);
      if (body.length < bytes.length) return { text: decodeText(body), address, byteLength: body.length };
      if (bytes.length < length || length === maxLength) return undefined;
    }
  }

  /** The address whose content lies at this file offset. */
  addressOf(offset: number): bigint | undefined {
    const found = extentAt(this.inFileOrder(), BigInt(offset));
    return found && found.address + BigInt(offset) - found.start;
  }

  private readonly inFileOrder = lazy(() =>
    this.regions
      .filter(({ dumpedSize }) => dumpedSize > 0)
      .map(({ offset, dumpedSize, start }) => ({
        start: BigInt(offset),
        end: BigInt(offset + dumpedSize),
        address: start,
      }))
      .sort(byStart),
  );
}

/** Sorts mappings, and trims each that begins inside an earlier one. `onOverlap` hears of those. */
export function withoutOverlaps<M extends Mapping>(mappings: readonly M[], onOverlap: (mapping: M) => void): M[] {
  const kept: M[] = [];
  for (const mapping of [...mappings].sort(byStart)) {
    const start = kept.at(-1)?.end ?? 0n;
    if (mapping.start >= start) {
      kept.push(mapping);
      continue;
    }
    onOverlap(mapping);
    if (mapping.end <= start) continue;
    const skipped = Number(least(start - mapping.start, BigInt(mapping.dumpedSize)));
    kept.push({ ...mapping, start, offset: mapping.offset + skipped, dumpedSize: mapping.dumpedSize - skipped });
  }
  return kept;
}

/** How much of a region can be read, in a word or two. */
export function coverageIn(space: AddressSpace, region: Region, fileSize: number): string {
  const own = coverageOf(region, fileSize);
  const isSupplied = own !== 'whole' && [...space.runs(region.start, region.end)].some(({ supply }) => supply);
  return isSupplied ? 'from binary' : own;
}
