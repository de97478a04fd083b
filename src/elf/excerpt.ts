/** Writes an ELF core that has all of another's notes, but only some of its memory. */
import { Refusal } from '../bytes/refusal';
import { viewOf } from '../bytes/scalars';
import { byStart, type Extent, indexAtOrBelow, least, most } from '../bytes/sorted';
import { type Abi, alignUp, type ByteSource } from '../bytes/source';
import type { Layout } from '../bytes/struct';
import type { Piece } from '../model/core';
import { elfHeader, PN_XNUM, sectionHeader } from './header';
import { PT_LOAD, PT_NOTE, programHeader, type Segment } from './segments';

const ALIGNMENT = 16n;

interface ElfCore {
  readonly source: ByteSource;
  readonly abi: Abi;
  /** Where in the source its header lies. The segments' offsets are the source's. */
  readonly start?: number;
  readonly segments: readonly Segment[];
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

export function elfExcerpt(
  { source, abi, start = 0, segments }: ElfCore,
  wanted: readonly Extent[],
  hasCompleteMap = false,
): Piece[] {
  const kept = merged(wanted);
  const notes = segments.filter((segment) => segment.p_type === PT_NOTE);
  if (notes.length === 0 || notes.some(({ p_offset, p_filesz }) => p_offset + p_filesz > source.size))
    throw new Refusal("This core's notes are damaged or cut off, so a slim core would have no threads.");
  const loads = segments.filter((segment) => segment.p_type === PT_LOAD);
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
  head.set(source.read(start, headerSize));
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
