/** Writes an ELF core that has all of another's notes and map, but only some of its memory. */

import { Refusal } from '../../bytes/refusal';
import { viewOf } from '../../bytes/scalars';
import { byStart, type Extent, indexAtOrBelow, least, most } from '../../bytes/sorted';
import { type Abi, alignUp } from '../../bytes/source';
import type { Layout } from '../../bytes/struct';
import { baseName } from '../../bytes/text';
import { elfHeader, hasElfMagic, PN_XNUM, sectionHeader } from '../../elf/header';
import { PT_LOAD, PT_NOTE, programHeader, type Segment } from '../../elf/segments';
import type { AddressSpace } from '../../model/address-space';
import type { Core, Module, Piece } from '../../model/core';
import type { Auxv } from './auxv';
import { type Container, isPlausible } from './container';
import { linkMapMemory } from './link-map';

const PAGE_SIZE = 4096n;
const HEADERS_SIZE = 1024n;
const ALIGNMENT = 16n;
/** GDB's libthread_db finds the threads through the data of these. */
const RUNTIME = /^(ld(64)?[-.]|libc[-.]|libpthread[-.]|libthr\.)/;
const MAX_RUNTIME_DATA = 1n << 16n;

/** Each module's headers, with its build id; the vDSO; and the dynamic linker's records. */
function forDebugger(memory: AddressSpace, modules: readonly Module[], auxv: Auxv): Extent[] {
  const inProgram = auxv.get('AT_PHDR') ?? auxv.get('AT_ENTRY') ?? modules.find(({ isProgram }) => isProgram)?.start;
  const isRuntime = (path = ''): boolean => RUNTIME.test(baseName(path));
  const runtimes = modules.filter(({ path, start }) => isRuntime(path) || start === auxv.get('AT_BASE'));
  return [
    ...modules.map(({ path, start, end }) => ({ start, end: path === '[vdso]' ? end : start + PAGE_SIZE })),
    // A small file's headers may have been dumped only where its data begins.
    ...memory.regions
      .filter(({ path, start, dumpedSize }) => path && dumpedSize > 0 && hasElfMagic(memory.readAvailable(start, 4)))
      .map(({ start }) => ({ start, end: start + HEADERS_SIZE })),
    ...runtimes.flatMap((module) =>
      [...memory.runs(module.start, module.end)].filter(
        ({ start, end, region }) => region?.path && region.permissions?.[2] !== 'x' && end - start <= MAX_RUNTIME_DATA,
      ),
    ),
    ...(inProgram === undefined ? [] : linkMapMemory(memory, inProgram)),
  ];
}

function merged(extents: readonly Extent[]): Extent[] {
  const joined: Extent[] = [];
  for (const extent of extents.filter(({ start, end }) => start < end).sort(byStart)) {
    const [start, end, last] = [extent.start & -ALIGNMENT, (extent.end + ALIGNMENT - 1n) & -ALIGNMENT, joined.at(-1)];
    if (last && start <= last.end) joined[joined.length - 1] = { start: last.start, end: most(last.end, end) };
    else joined.push({ start, end });
  }
  return joined;
}

/** Each part is wholly in the file or not at all, as the BSDs take the rest of a short one for zeros. */
function split(segment: Segment, kept: readonly Extent[], fileSize: number): Segment[] {
  const { p_vaddr: base, p_memsz, p_filesz, p_offset } = segment;
  const heldEnd = base + most(0n, least(least(p_filesz, p_memsz), BigInt(fileSize) - p_offset));
  const parts: Segment[] = [];
  let at = base;
  function add(end: bigint, isKept: boolean): void {
    if (end <= at) return;
    parts.push({
      ...segment,
      p_vaddr: at,
      p_offset: p_offset + at - base,
      p_memsz: end - at,
      p_filesz: isKept ? end - at : 0n,
      p_align: 1n,
    });
    at = end;
  }
  for (
    let index = Math.max(0, indexAtOrBelow(kept, base)), extent = kept[index];
    extent && extent.start < heldEnd;
    extent = kept[++index]
  ) {
    add(extent.start, false);
    add(least(extent.end, heldEnd), true);
  }
  add(base + p_memsz, false);
  return parts;
}

function write<V>(bytes: Uint8Array, at: number, layout: Layout<V>, values: Partial<V>, abi: Abi): void {
  const view = viewOf(bytes);
  for (const { name, offset, size } of layout.places(abi)) {
    const value = values[name as keyof V];
    if (typeof value !== 'number' && typeof value !== 'bigint') continue;
    if (size === 8) view.setBigUint64(at + offset, BigInt(value), abi.littleEndian);
    else view[size === 4 ? 'setUint32' : 'setUint16'](at + offset, Number(value), abi.littleEndian);
  }
}

export function excerptOf(
  { source, abi, segments }: Container,
  { memory, modules, hasCompleteMap }: Pick<Core, 'memory' | 'modules' | 'hasCompleteMap'>,
  auxv: Auxv,
  wanted: readonly Extent[],
): Piece[] {
  const kept = merged([...wanted, ...forDebugger(memory, modules, auxv)]);
  const notes = segments.filter((segment) => segment.p_type === PT_NOTE && isPlausible(segment));
  if (notes.length === 0 || notes.some(({ p_offset, p_filesz }) => p_offset + p_filesz > source.size))
    throw new Refusal("This core's notes are damaged or cut off, so a slim core would have no threads.");
  const loads = segments.filter((segment) => segment.p_type === PT_LOAD && isPlausible(segment));
  // An empty segment says that the core lists all that was mapped.
  const parts = [
    ...notes,
    ...loads
      .flatMap((segment) => split(segment, kept, source.size))
      .filter(({ p_filesz }) => hasCompleteMap || p_filesz > 0n),
  ];

  const entry = programHeader(abi);
  const [headerSize, entrySize] = [elfHeader.size(abi), entry.size(abi)];
  const tableEnd = headerSize + entrySize * parts.length;
  const sectionSize = parts.length >= PN_XNUM ? sectionHeader.size(abi) : 0;
  const head = new Uint8Array(tableEnd + sectionSize);
  head.set(source.read(0, headerSize));
  const counts = {
    e_phnum: Math.min(parts.length, PN_XNUM),
    e_shnum: sectionSize && 1,
    e_shentsize: sectionSize,
    e_shstrndx: 0,
  };
  write(head, 0, elfHeader, { e_phoff: BigInt(headerSize), e_shoff: BigInt(sectionSize && tableEnd), ...counts }, abi);
  if (sectionSize > 0) write(head, tableEnd, sectionHeader, { sh_size: 1n, sh_info: parts.length }, abi);

  const pieces: Piece[] = [head];
  let end = head.length;
  parts.forEach((part, index) => {
    const [offset, size] = [alignUp(end, Number(ALIGNMENT)), Number(part.p_filesz)];
    write(head, headerSize + entrySize * index, entry, { ...part, p_offset: BigInt(size > 0 ? offset : end) }, abi);
    if (size === 0) return;
    pieces.push(new Uint8Array(offset - end), { offset: Number(part.p_offset), size });
    end = offset + size;
  });
  return pieces;
}
