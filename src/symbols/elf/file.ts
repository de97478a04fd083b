/** An executable's headers, and the bytes behind a section's name or an address. */
import { Cursor, unlessDamaged } from '../../bytes/cursor';
import { lazy, remembered } from '../../bytes/lazy';
import { type Abi, type ByteSource, memorySource, sliceOf, windowOf } from '../../bytes/source';
import type { Read } from '../../bytes/struct';
import { startsWithAscii } from '../../bytes/text';
import { unpackedOnDemand } from '../../bytes/unpack/on-demand';
import { zlibSection } from '../../bytes/unpack/zlib-section';
import { unzstd } from '../../bytes/unpack/zstd';
import { type ElfHeader, MAX_HEADER_SIZE, readElfHeader, sectionHeader } from '../../elf/header';
import { PT_LOAD, readSegments, type Segment } from '../../elf/segments';
import type { Located } from '../dwarf/call-frames';
import { entriesOf, stringAt } from '../tables';

export type SectionHeader = Read<typeof sectionHeader> & { readonly name: string };

export interface ElfFile {
  readonly source: ByteSource;
  readonly header: ElfHeader;
  readonly abi: Abi;
  readonly segments: readonly Segment[];
  readonly loads: readonly Segment[];
  sections(): readonly SectionHeader[];
  /** Unpacked, if it was compressed. */
  content(section: SectionHeader | undefined): ByteSource;
  /** Nothing for a section that is missing, or that a debug file only lists. */
  named(name: string): Located | undefined;
  /** The bytes from a linked address to the end of its segment. */
  at(address: number): Located;
  /** The content of the first segment of a type. */
  segment(type: number): Located | undefined;
}

export const NOTHING = memorySource(new Uint8Array(0));
export const SHT_NOBITS = 8;
const SHF_COMPRESSED = 0x800n;
const SHN_XINDEX = 0xffff;
const MAX_TABLE_SIZE = 1 << 22;
const [ELFCOMPRESS_ZLIB, ELFCOMPRESS_ZSTD] = [1, 2];

function unpacked(stored: ByteSource, { name, sh_flags }: SectionHeader, abi: Abi): ByteSource {
  const head = stored.read(0, 24);
  if (name.startsWith('.zdebug') && startsWithAscii(head, 'ZLIB'))
    return zlibSection(windowOf(stored, 12), new Cursor(head, false, 4).unsigned(8));
  if (!(sh_flags & SHF_COMPRESSED)) return stored;
  const [method, packed] = [new Cursor(head, abi.littleEndian).u32(), windowOf(stored, 3 * abi.wordSize)];
  const size = new Cursor(head, abi.littleEndian, abi.wordSize).unsigned(abi.wordSize);
  if (method === ELFCOMPRESS_ZLIB) return zlibSection(packed, size);
  return method === ELFCOMPRESS_ZSTD ? unpackedOnDemand(packed, unzstd, size) : NOTHING;
}

function readSections(source: ByteSource, { e_shoff, e_shnum, e_shstrndx }: ElfHeader, abi: Abi): SectionHeader[] {
  const size = sectionHeader.size(abi);
  const first = e_shoff > 0n ? sectionHeader.read(sliceOf(source, Number(e_shoff), size, abi)) : undefined;
  if (first?.sh_type !== 0) return [];
  const count = Math.min(e_shnum || Number(first.sh_size), MAX_TABLE_SIZE / size);
  const headers = entriesOf(source, Number(e_shoff), count, size, abi).flatMap(
    (entry) => sectionHeader.read(entry) ?? [],
  );
  const names = Number(headers[e_shstrndx === SHN_XINDEX ? first.sh_link : e_shstrndx]?.sh_offset ?? 0);
  return headers.map((header) => ({ ...header, name: stringAt(source, names + header.sh_name) }));
}

export function readElfFile(source: ByteSource): ElfFile | undefined {
  const { header, abi } = readElfHeader(source.read(0, MAX_HEADER_SIZE)) ?? {};
  if (!header || !abi) return undefined;
  const tableSize = Math.min(header.e_phnum * header.e_phentsize, MAX_TABLE_SIZE);
  const segments = readSegments(sliceOf(source, Number(header.e_phoff), tableSize, abi), header.e_phentsize);
  const loads = segments.filter(({ p_type }) => p_type === PT_LOAD);
  const sections = lazy(() => readSections(source, header, abi));

  const content = remembered((section: SectionHeader | undefined): ByteSource => {
    if (!section || section.sh_type === SHT_NOBITS) return NOTHING;
    const stored = windowOf(source, Number(section.sh_offset), Number(section.sh_size));
    return unlessDamaged(() => unpacked(stored, section, abi)) ?? NOTHING;
  });

  const named = remembered((name: string): Located | undefined => {
    const section = sections().find((each) => each.name === name || each.name === name.replace('.debug', '.zdebug'));
    return section && content(section).size > 0
      ? { source: content(section), address: Number(section.sh_addr) }
      : undefined;
  });

  function at(address: number): Located {
    const load = loads.find(({ p_vaddr, p_filesz }) => p_vaddr <= address && address < p_vaddr + p_filesz);
    if (!load) return { source: NOTHING, address };
    const within = address - Number(load.p_vaddr);
    return { source: windowOf(source, Number(load.p_offset) + within, Number(load.p_filesz) - within), address };
  }

  function segment(type: number): Located | undefined {
    const found = segments.find(({ p_type, p_filesz }) => p_type === type && p_filesz > 0n);
    return (
      found && {
        source: windowOf(source, Number(found.p_offset), Number(found.p_filesz)),
        address: Number(found.p_vaddr),
      }
    );
  }
  return { source, header, abi, segments, loads, sections, content, named, at, segment };
}
