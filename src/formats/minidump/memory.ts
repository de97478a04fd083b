/** A minidump holds scraps of memory. What is known of the rest comes from a map, if it has one, and from its modules. */
import { byStart, type Extent, extentAt, least } from '../../bytes/sorted';
import type { Abi } from '../../bytes/source';
import { type AddressSpace, withoutOverlaps } from '../../model/address-space';
import { type Module, moduleAt } from '../../model/core';
import type { Cpu } from '../../model/cpu';
import { labelRegions } from '../../model/label-regions';
import { addressSpaceOf, uncovered } from '../../model/memory-layout';
import type { Mapping } from '../../model/region';
import { memory64Descriptor, memory64List, memoryDescriptor, memoryInfo, STREAM, thread } from './layouts';
import type { Streams } from './streams';

const [MEM_COMMIT, MEM_FREE] = [0x1000, 0x10000];
const PAGE_GUARD = 0x100;
/** By the one bit that is set in a protection. */
const PERMISSIONS = ['---', 'r--', 'rw-', 'rw-', '--x', 'r-x', 'rwx', 'rwx'];
const MAPS_LINE = /^([\da-f]{1,16})-([\da-f]{1,16}) ([-rwx]{3})\S* +\S+ +\S+ +\S+ *(.*)$/gm;
const NOT_DUMPED = { offset: 0, dumpedSize: 0 };

function extentOf(streams: Streams, stated: bigint, size: bigint | number): Extent {
  const start = streams.address(stated);
  return { start, end: start + BigInt(size) };
}

function dumpedRanges(streams: Streams): Mapping[] {
  const range = (start: bigint, size: bigint | number, offset: number): Mapping[] =>
    size > 0 && offset > 0 ? [{ ...extentOf(streams, start, size), offset, dumpedSize: Number(size) }] : [];
  const stacks = (streams.list(STREAM.threads, thread)?.entries ?? []).map(({ Stack }) => Stack);
  const listed = [...stacks, ...(streams.list(STREAM.memory, memoryDescriptor)?.entries ?? [])];
  let next = Number(streams.values(STREAM.memory64, memory64List).BaseRva ?? 0);
  const packed = (streams.list(STREAM.memory64, memory64Descriptor)?.entries ?? []).flatMap(
    ({ StartOfMemoryRange, DataSize }) => {
      next += Number(DataSize);
      return range(StartOfMemoryRange, DataSize, next - Number(DataSize));
    },
  );
  return [
    ...packed,
    ...listed.flatMap(({ StartOfMemoryRange, DataSize, Rva }) => range(StartOfMemoryRange, DataSize, Rva)),
  ];
}

function describedRanges(streams: Streams): Mapping[] {
  const fromMaps = [...streams.text(STREAM.maps).matchAll(MAPS_LINE)].map(
    ([, start, end, permissions, name = '']): Mapping => {
      const look = name.startsWith('[')
        ? { label: name, kind: name.startsWith('[stack') ? ('stack' as const) : undefined }
        : { path: name || undefined };
      return { start: BigInt(`0x${start}`), end: BigInt(`0x${end}`), permissions, ...look, ...NOT_DUMPED };
    },
  );
  if (fromMaps.length > 0) return fromMaps;
  return (streams.list(STREAM.memoryInfo, memoryInfo)?.entries ?? []).flatMap(
    ({ BaseAddress: start, RegionSize, State, Protect }) => {
      const permissions = State !== MEM_COMMIT || Protect & PAGE_GUARD ? '---' : PERMISSIONS[Math.log2(Protect & 0xff)];
      return State === MEM_FREE ? [] : { ...extentOf(streams, start, RegionSize), permissions, ...NOT_DUMPED };
    },
  );
}

export function readMemory(
  streams: Streams,
  abi: Abi,
  cpu: Cpu,
  modules: readonly Module[],
): { memory: AddressSpace; hasCompleteMap: boolean } {
  const limit = 1n << BigInt(8 * abi.wordSize);
  const tidy = (ranges: readonly Mapping[]): Mapping[] =>
    withoutOverlaps(
      ranges.filter(({ start, end }) => start < end && end <= limit),
      () => undefined,
    );
  const described = tidy(describedRanges(streams));
  // With no map, which part of a module is code is not known, and any may be.
  const images = modules.flatMap((module) =>
    uncovered(module, described).map((part): Mapping => ({ ...part, ...NOT_DUMPED, kind: 'code', path: module.path })),
  );
  const map = tidy([...described, ...(described.length > 0 ? [] : images)]).map((each) => ({
    ...each,
    path: each.path ?? (each.label ? undefined : moduleAt(modules, each.start)?.path),
  }));
  const stacks = (streams.list(STREAM.threads, thread)?.entries ?? [])
    .map(({ ThreadId, Stack: { StartOfMemoryRange: start, DataSize } }) => ({
      ...extentOf(streams, start, DataSize),
      label: `stack of thread ${ThreadId}`,
    }))
    .filter(({ start, end }) => start < end)
    .sort(byStart);

  const dumped = withoutOverlaps(dumpedRanges(streams), () => undefined).map((range): Mapping => {
    const { permissions, path, kind, label } = extentAt(map, range.start) ?? {};
    const stack = extentAt(stacks, range.start) ?? extentAt(stacks, least(range.end, limit) - 1n);
    return { ...range, permissions, path, kind: stack ? 'stack' : kind, label: stack?.label ?? label };
  });
  const regions = labelRegions([...dumped, ...map], { cpu, modules, threads: [] });
  return {
    memory: addressSpaceOf(regions, streams.source, abi, streams.warnings),
    hasCompleteMap: described.length > 0,
  };
}
