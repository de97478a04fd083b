/** The tables that a header points at. */

import { counted, hex } from '../../bytes/notation';
import { overLimit } from '../../bytes/refusal';
import { sized, u16, u32, u64 } from '../../bytes/scalars';
import { type Abi, type ByteSource, type Slice, sliceOf } from '../../bytes/source';
import { type Layout, struct } from '../../bytes/struct';
import type { Fact } from '../../model/core';
import { regionOf } from '../../model/memory-layout';
import type { Region } from '../../model/region';
import { type Section, structSection, tableSection } from '../../model/section';
import type { Warnings } from '../../model/warnings';

export interface Context {
  readonly source: ByteSource;
  readonly abi: Abi;
  readonly warnings: Warnings;
}

export interface Table {
  readonly name: string;
  readonly offset: number;
  readonly entrySize: number;
  readonly entries: readonly Slice[];
}

const MAX_ENTRIES = 100_000;

/** The entries that are in the file, with a warning if the header counts more. */
export function readTable(
  { source, abi, warnings }: Context,
  name: string,
  start: bigint | number,
  count: bigint | number,
  entrySize: number,
): Table {
  const offset = Number(start);
  const present = offset > 0 ? Math.max(0, Math.min(Number(count), Math.floor((source.size - offset) / entrySize))) : 0;
  // A count that the file could not hold even whole is damage, and what lies at the offset is then no table.
  const isDamage = Number(count) * entrySize > 1024 * source.size;
  if (present > MAX_ENTRIES && !isDamage) throw overLimit(present, `${name} record`, MAX_ENTRIES);
  if (present < count) {
    const outcome = isDamage ? 'none is read' : `the file holds ${present}`;
    warnings.add(
      isDamage ? 'bad-count' : 'bad-table',
      `The header counts ${counted(count, `${name} entry`, `${name} entries`)} at ${hex(start)}, but ${outcome}.`,
      Math.min(offset, source.size),
    );
  }
  const entries = Array.from({ length: isDamage ? 0 : present }, (_, index) =>
    sliceOf(source, offset + index * entrySize, entrySize, abi),
  );
  return { name, offset, entrySize, entries };
}

export function sectionsOfTable(
  { source, abi }: Context,
  { name, offset, entrySize, entries }: Table,
  layout: Layout<unknown>,
  title = name,
): Section[] {
  const entry = (index: number): Section =>
    structSection(`${name} ${index}`, layout, source, offset + index * entrySize, abi);
  return entries.length > 0 ? [tableSection(title, offset, entrySize, entries.length, entry)] : [];
}

const SEGMENT_FLAGS = {
  1: 'shared-memory',
  2: 'mapped-file',
  4: 'read-write',
  16: 'mmap',
  32: 'working-storage',
  256: 'extended-shm',
  512: 'text',
};

export const segregion = struct('segregion', {
  addr: u64.address("The segment's address"),
  size: sized(u64, 'Its size'),
  offset: u64.fileOffset('Where it lies; 0 if it was not dumped'),
  segflags: u32.flags(SEGMENT_FLAGS).means('Its type'),
  reserved: u32,
});

export const vmInfox = struct('vm_infox', {
  vminfo_addr: u64.address("The region's address"),
  vminfo_size: sized(u64, 'Its size'),
  vminfo_offset: u64.fileOffset('Where it lies; 0 if it was not dumped'),
});

export const vmInfo = struct('vm_info', {
  vminfo_addr: u32.address("The region's address"),
  vminfo_size: sized(u32, 'Its size'),
  vminfo_offset: u32.fileOffset('Where it lies; 0 if it was not dumped'),
});

/** Everywhere in an AIX core, the offset 0 means "not dumped". */
export function aixRegion(
  look: Parameters<typeof regionOf>[0],
  address: bigint | number = 0,
  size: bigint | number = 0,
  offset: bigint | number = 0,
): Region {
  return regionOf(look, BigInt(address), BigInt(size), Number(offset) || undefined);
}

export function sharedRegions({ entries }: Table): Region[] {
  return entries.map((entry) => {
    const { addr, size, offset, segflags = 0 } = segregion.readPart(entry);
    return aixRegion({ kind: 'data', label: segflags & 2 ? 'mapped file' : 'shared memory' }, addr, size, offset);
  });
}

export function mappedRegions({ entries }: Table, layout: typeof vmInfo | typeof vmInfox): Region[] {
  return entries.map((entry) => {
    const { vminfo_addr, vminfo_size, vminfo_offset } = layout.readPart(entry);
    return aixRegion({ kind: 'heap', label: 'mapped region' }, vminfo_addr, vminfo_size, vminfo_offset);
  });
}

const descriptor = { flags: u16.flags({ 1: 'close-on-exec' }), count: u16 };
const POINTER = 'Kernel pointer to the file; probably 0 when closed';
export const fdsinfox = struct('fdsinfox', { fp: u32.hex().means(POINTER), ...descriptor });
export const wideFdsinfox = struct('fdsinfox', { fp: u64.means(POINTER), ...descriptor });

export function openFilesFact({ entries }: Table, layout: typeof fdsinfox | typeof wideFdsinfox): Fact[] {
  const open = entries.flatMap((entry, index) => (layout.readPart(entry).fp ? index : []));
  return entries.length > 0 ? [{ name: 'open files', value: open.join(' ') || 'none' }] : [];
}
