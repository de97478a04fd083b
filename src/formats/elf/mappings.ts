import { hex } from '../../bytes/notation';
import { byStart, contains, extentAt, indexAtOrBelow, least } from '../../bytes/sorted';
import { PT_LOAD, permissionsOf } from '../../elf/segments';
import { type AddressSpace, withoutOverlaps } from '../../model/address-space';
import type { Module } from '../../model/core';
import { uncovered } from '../../model/memory-layout';
import type { Mapping } from '../../model/region';
import type { Warnings } from '../../model/warnings';
import { mainStackAnchor } from './arguments';
import type { Auxv } from './auxv';
import { type Container, isPlausible, segmentHeaderOffset } from './container';
import type { MappedFile } from './dialect';

/** A terabyte of zeros is a damaged size. Its rows would also be too many for Hex to number. */
const MAX_ZEROS = 1n << 40n;

export function loadMappings(
  { segments, header, abi }: Container,
  dropsTrailingZeros: boolean,
  warnings: Warnings,
): Mapping[] {
  const limit = 1n << BigInt(abi.wordSize * 8);
  const mappings = segments.flatMap((segment, index): Mapping | [] => {
    const { p_type, p_vaddr: start, p_memsz, p_filesz } = segment;
    if (p_type !== PT_LOAD || p_memsz === 0n || !isPlausible(segment)) return [];
    const stated = start + p_memsz;
    const end = least(stated, limit);
    if (end !== stated || p_filesz > p_memsz) {
      const message = `Program header ${index} is damaged: its sizes do not fit the memory at ${hex(start)}, so it is cut to fit.`;
      warnings.add('bad-segment', message, segmentHeaderOffset(header, index));
    }
    const dumpedSize = Number(least(p_filesz, end === stated ? p_memsz : end - start));
    const offset = dumpedSize > 0 ? Number(segment.p_offset) : 0;
    return {
      start,
      end,
      offset,
      dumpedSize,
      permissions: permissionsOf(segment.p_flags),
      endsInZeros: dropsTrailingZeros && dumpedSize > 0 && p_memsz < MAX_ZEROS,
    };
  });
  return withoutOverlaps(mappings, ({ start, offset }) =>
    warnings.add('bad-segment', `Two segments both hold the memory at ${hex(start)}; the lower one is used.`, offset),
  );
}

/** Names the mappings that are files, and adds those that have no segment: GDB and FreeBSD leave out what is on disk. */
export function withMappedFiles(loads: readonly Mapping[], files: readonly Omit<MappedFile, 'offset'>[]): Mapping[] {
  const sorted = files.filter(({ start, end }) => start < end).sort(byStart);
  const named = loads.map((load) => {
    const path = extentAt(sorted, load.start)?.path;
    // Spelt out, since a spread that adds a key gives each mapping a shape of its own.
    const { start, end, offset, dumpedSize, permissions, endsInZeros } = load;
    return path ? { start, end, offset, dumpedSize, permissions, endsInZeros, path } : load;
  });
  const missing: Mapping[] = [];
  for (const file of sorted) {
    const [path, permissions] = [file.path || undefined, file.permissions];
    for (const { start, end } of uncovered(file, loads))
      missing.push({ start, end, offset: 0, dumpedSize: 0, path, permissions });
  }
  return missing.length > 0 ? withoutOverlaps([...named, ...missing], () => undefined) : named;
}

const VSYSCALL = 0xffffffffff600000n;

/**
 * No note says where the brk heap is. It is named only where both its place and its content agree: the first
 * anonymous mapping past the program, beginning with the header of malloc's first chunk.
 */
function findBrkHeap(memory: AddressSpace<Mapping>, modules: readonly Module[]): Mapping | undefined {
  const program = modules.find(({ isProgram }) => isProgram);
  const next = program && memory.regions[indexAtOrBelow(memory.regions, program.end - 1n) + 1];
  if (!next || next.path || next.permissions?.[1] !== 'w') return undefined;
  const wordSize = BigInt(memory.abi.wordSize);
  // A chunk's data is aligned to 16 bytes, or on older 32-bit systems to 8.
  const isFirstChunk = (size = 0n): boolean => size % 8n === 1n && size > 1n && size <= next.end - next.start + 1n;
  const sizes = [wordSize, 16n - wordSize].map((at) => memory.word(next.start + at));
  return memory.word(next.start) === 0n && sizes.some(isFirstChunk) ? next : undefined;
}

/** The BSDs write the parts of the stack that were never touched as segments of their own. */
function findMainStack({ regions }: AddressSpace<Mapping>, anchor: bigint): Set<Mapping> {
  const parts = new Set<Mapping>();
  for (let index = indexAtOrBelow(regions, anchor), inside = anchor; ; index--) {
    const part = regions[index];
    if (!part || !contains(part, inside) || part.path || part.permissions?.[1] !== 'w') return parts;
    parts.add(part);
    inside = part.start - 1n;
  }
}

/** Gives the names that /proc/PID/maps would. */
export function labelSpecialMappings(memory: AddressSpace<Mapping>, auxv: Auxv, modules: readonly Module[]): Mapping[] {
  const stack = findMainStack(memory, mainStackAnchor(auxv) ?? -1n);
  const heap = auxv.has('AT_CLKTCK') ? findBrkHeap(memory, modules) : undefined;
  return memory.regions.map((mapping) => {
    if (stack.has(mapping)) return { ...mapping, kind: 'stack', label: '[stack]' };
    if (mapping === heap) return { ...mapping, kind: 'heap', label: '[heap]' };
    return mapping.start === VSYSCALL ? { ...mapping, kind: 'code', label: '[vsyscall]' } : mapping;
  });
}
