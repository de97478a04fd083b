import { type Names, numbered } from '../bytes/notation';
import { sized, u32, viewOf, word } from '../bytes/scalars';
import type { Abi, Slice } from '../bytes/source';
import { type Layout, type Read, struct } from '../bytes/struct';

export const PT_LOAD = 1;

export const PT_NOTE = 4;

export const SEGMENT_TYPES: Names = {
  ...numbered(0, 'NULL LOAD DYNAMIC INTERP NOTE SHLIB PHDR TLS', 'PT_'),
  ...numbered(0x6474e550, 'EH_FRAME STACK RELRO PROPERTY', 'PT_GNU_'),
};

const PERMISSIONS = ['---', '--x', '-w-', '-wx', 'r--', 'r-x', 'rw-', 'rwx'];

export function permissionsOf(flags: number): string {
  return PERMISSIONS[flags & 7] ?? '';
}

/** Of mmap's bits, which are in the other order. */
export function protectionOf(bits: number): string {
  return (bits & 1 ? 'r' : '-') + (bits & 2 ? 'w' : '-') + (bits & 4 ? 'x' : '-');
}

const p_type = u32.named(SEGMENT_TYPES);
const p_flags = u32.hex().explained(permissionsOf);
const p_align = word.means('Alignment');
const placement = {
  p_offset: word.fileOffset('Where the content lies in the file'),
  p_vaddr: word.address('Where it lay in memory'),
  p_paddr: word.means('Physical address; unused in a core'),
  p_filesz: sized(word, 'Bytes in the file'),
  p_memsz: sized(word, 'Bytes in memory'),
};

const programHeader32 = struct('Elf32_Phdr', { p_type, ...placement, p_flags, p_align });
const programHeader64 = struct('Elf64_Phdr', { p_type, p_flags, ...placement, p_align });

export type Segment = Read<typeof programHeader64>;

export function programHeader({ wordSize }: Abi): Layout<Segment> {
  return wordSize === 8 ? programHeader64 : programHeader32;
}

/** Reads the entries that `table` holds whole. */
export function readSegments(table: Slice, entrySize: number): Segment[] {
  const layout = programHeader(table.abi);
  const segments: Segment[] = [];
  const [view, size] = [viewOf(table.bytes), layout.size(table.abi)];
  for (let at = 0; entrySize >= size && at + size <= view.byteLength; at += entrySize)
    segments.push(layout.codec.read(view, at, table.abi));
  return segments;
}
