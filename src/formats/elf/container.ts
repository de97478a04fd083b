import { counted, hex } from '../../bytes/notation';
import { overLimit, Refusal } from '../../bytes/refusal';
import { type Abi, type ByteSource, sliceOf } from '../../bytes/source';
import { type ElfHeader, MAX_HEADER_SIZE, PN_XNUM, readElfHeader, sectionHeader } from '../../elf/header';
import { checkNoteCount, type Note, readNotes } from '../../elf/notes';
import { PT_NOTE, programHeader, readSegments, type Segment } from '../../elf/segments';
import { MAX_PLAUSIBLE_SIZE } from '../../model/memory-layout';
import type { Warnings } from '../../model/warnings';
import { maxAlignOf } from './cpu';

const MAX_SEGMENTS = 500_000;

/** For a note that lists mappings. Each becomes a region, as a segment does. */
export function checkMappingCount(count: number): void {
  if (count > MAX_SEGMENTS) throw overLimit(undefined, 'mapping', MAX_SEGMENTS);
}

/** What every ELF core has, whichever system wrote it. */
export interface Container {
  readonly source: ByteSource;
  readonly abi: Abi;
  readonly header: ElfHeader;
  readonly segments: readonly Segment[];
  readonly notes: readonly Note[];
  readonly statedSize: number;
}

export function isPlausible({ p_offset, p_filesz }: Segment): boolean {
  return p_filesz === 0n || p_offset + p_filesz < MAX_PLAUSIBLE_SIZE;
}

export function segmentHeaderOffset({ e_phoff, e_phentsize }: ElfHeader, index: number): number {
  return Number(e_phoff) + index * e_phentsize;
}

/** Section header 0 is the last thing in the file, so a cut takes the true count with it. */
function segmentCount(source: ByteSource, header: ElfHeader, abi: Abi): number {
  if (header.e_phnum !== PN_XNUM || header.e_shoff === 0n) return header.e_phnum;
  const stated = sectionHeader.read(sliceOf(source, Number(header.e_shoff), sectionHeader.size(abi), abi))?.sh_info;
  if (stated !== undefined) return stated;
  const layout = programHeader(abi);
  const contentStart = layout.read(sliceOf(source, Number(header.e_phoff), layout.size(abi), abi))?.p_offset ?? 0n;
  return Math.max(PN_XNUM, Math.floor(Number(contentStart - header.e_phoff) / header.e_phentsize));
}

export function readContainer(source: ByteSource, warnings: Warnings): Container {
  const identified = readElfHeader(source.read(0, MAX_HEADER_SIZE));
  if (!identified) throw new Refusal('This file has no ELF header.');
  const { header } = identified;
  const abi = { ...identified.abi, maxAlign: maxAlignOf(header, identified.abi) };

  const entrySize = programHeader(abi).size(abi);
  if (header.e_phentsize !== entrySize || header.e_phoff >= MAX_PLAUSIBLE_SIZE) {
    const stated = `${counted(header.e_phentsize, 'byte')} each at ${hex(header.e_phoff)}`;
    warnings.add(
      'bad-header',
      `The ELF header is damaged: it gives program headers of ${stated}, so none could be read.`,
      0,
    );
    return { source, abi, header, segments: [], notes: [], statedSize: source.size };
  }
  const count = segmentCount(source, header, abi);
  // A count that the file has no room for is damage, and costs only what is not there.
  const present = Math.min(count, Math.ceil((source.size - Number(header.e_phoff)) / entrySize));
  if (present > MAX_SEGMENTS) throw overLimit(count, 'segment', MAX_SEGMENTS);
  const tableSize = Math.min(count, MAX_SEGMENTS) * entrySize;
  const segments = readSegments(sliceOf(source, Number(header.e_phoff), tableSize, abi), entrySize);

  const sectionTableEnd = header.e_shoff + BigInt(header.e_shnum * header.e_shentsize);
  let statedSize = Math.max(source.size, Number(header.e_phoff) + tableSize);
  if (header.e_shoff > 0n && sectionTableEnd < MAX_PLAUSIBLE_SIZE)
    statedSize = Math.max(statedSize, Number(sectionTableEnd));
  segments.forEach((segment, index) => {
    if (!isPlausible(segment)) {
      const message = `Program header ${index} is damaged: it puts ${hex(segment.p_filesz)} bytes at offset ${hex(segment.p_offset)}.`;
      warnings.add('bad-segment', message, segmentHeaderOffset(header, index));
    } else if (segment.p_filesz > 0n) {
      statedSize = Math.max(statedSize, Number(segment.p_offset) + Number(segment.p_filesz));
    }
  });
  return { source, abi, header, segments, notes: allNotes(source, segments, abi, warnings), statedSize };
}

function allNotes(source: ByteSource, segments: readonly Segment[], abi: Abi, warnings: Warnings): Note[] {
  const extents = segments
    .filter((segment) => segment.p_type === PT_NOTE && isPlausible(segment))
    .map(({ p_offset, p_filesz }) => ({ start: Number(p_offset), end: Number(p_offset + p_filesz) }))
    .sort((a, b) => a.start - b.start);
  let [walkedTo, count] = [0, 0];
  return extents.flatMap(({ start, end }) => {
    // Overlapping segments would give each thread more than once.
    if (start < walkedTo) return [];
    walkedTo = end;
    const { notes, brokenAt } = readNotes(source, start, end, abi);
    count += notes.length;
    checkNoteCount(count);
    if (brokenAt !== undefined) {
      warnings.add(
        'bad-note',
        `The note at ${hex(brokenAt)} does not fit its segment, so it and those after it are lost.`,
        brokenAt,
      );
    }
    return notes;
  });
}
