import { u8, u16, u32, word } from '../bytes/scalars';
import { type Abi, type ByteSource, sliceOf } from '../bytes/source';
import { struct } from '../bytes/struct';
import { type ElfHeader, ET_CORE, ET_REL, MAX_HEADER_SIZE, readElfHeader, sectionHeader } from '../elf/header';
import { buildIdIn } from '../elf/notes';
import { type Segment as ProgramHeader, PT_LOAD, PT_NOTE, readSegments } from '../elf/segments';
import type { Executable, ProgramSymbol, Segment } from '../model/binary';
import { entriesOf, segment, stringAt } from './tables';

const ET_DYN = 3;
const EM_ARM = 40;
const [SHT_SYMTAB, SHT_DYNSYM] = [2, 11];
const [STT_NOTYPE, STT_OBJECT, STT_FUNC, STT_GNU_IFUNC] = [0, 1, 2, 10];
const SHF_EXECINSTR = 4n;
const MAX_NOTES_SIZE = 1 << 16;

const symbol32 = struct('Elf32_Sym', {
  st_name: u32,
  st_value: word,
  st_size: word,
  st_info: u8,
  st_other: u8,
  st_shndx: u16,
});
const symbol64 = struct('Elf64_Sym', {
  st_name: u32,
  st_info: u8,
  st_other: u8,
  st_shndx: u16,
  st_value: word,
  st_size: word,
});

function readSymbols(source: ByteSource, header: ElfHeader, abi: Abi): ProgramSymbol[] {
  const sections = entriesOf(source, Number(header.e_shoff), header.e_shnum, sectionHeader.size(abi), abi).flatMap(
    (entry) => sectionHeader.read(entry) ?? [],
  );
  const table =
    sections.find(({ sh_type }) => sh_type === SHT_SYMTAB) ?? sections.find(({ sh_type }) => sh_type === SHT_DYNSYM);
  const strings = table && sections[table.sh_link];
  if (!table || !strings) return [];
  const layout = abi.wordSize === 8 ? symbol64 : symbol32;
  return entriesOf(
    source,
    Number(table.sh_offset),
    Number(table.sh_size) / layout.size(abi),
    layout.size(abi),
    abi,
  ).flatMap((entry) => {
    const { st_name = 0, st_info = 0, st_shndx = 0, st_value = 0n, st_size } = layout.readPart(entry);
    const type = st_info & 0xf;
    const section = st_shndx > 0 ? sections[st_shndx] : undefined;
    const isCode = ((section?.sh_flags ?? 0n) & SHF_EXECINSTR) !== 0n;
    const isWanted = isCode ? [STT_NOTYPE, STT_FUNC, STT_GNU_IFUNC].includes(type) : type === STT_OBJECT;
    const name = section && isWanted ? stringAt(source, Number(strings.sh_offset) + st_name) : '';
    // ARM marks where code changes kind with $a, $t and $d, and marks Thumb functions with their low bit.
    if (name === '' || name.startsWith('$')) return [];
    return {
      name,
      address: isCode && header.e_machine === EM_ARM ? st_value & ~1n : st_value,
      size: isCode ? st_size : st_size || 1n,
      isCode,
    };
  });
}

function spanning(loads: readonly ProgramHeader[]): Segment {
  const [first] = loads;
  const last = loads.at(-1);
  return first && last
    ? segment(first.p_vaddr, last.p_vaddr + last.p_memsz - first.p_vaddr, first.p_offset)
    : segment(0, 0, 0);
}

export function readElfExecutable(source: ByteSource): Executable | undefined {
  const { header, abi } = readElfHeader(source.read(0, MAX_HEADER_SIZE)) ?? {};
  if (!header || !abi || header.e_type === ET_CORE || header.e_type === ET_REL) return undefined;
  const segments = readSegments(
    sliceOf(source, Number(header.e_phoff), header.e_phnum * header.e_phentsize, abi),
    header.e_phentsize,
  );
  const loads = segments.filter(({ p_type }) => p_type === PT_LOAD);
  const lastCode = loads.findLastIndex(({ p_flags }) => p_flags & 1);
  const notes = segments.filter(({ p_type }) => p_type === PT_NOTE);
  return {
    family: 'elf',
    source,
    wordSize: abi.wordSize,
    machine: header.e_machine,
    isLibrary: header.e_type === ET_DYN,
    buildId: notes
      .map(({ p_offset, p_filesz, p_align }) =>
        buildIdIn(source.read(Number(p_offset), Math.min(Number(p_filesz), MAX_NOTES_SIZE)), abi, p_align),
      )
      .find(Boolean),
    text: spanning(loads.slice(0, lastCode + 1)),
    data: spanning(loads.slice(lastCode + 1)),
    symbols: () => readSymbols(source, header, abi),
  };
}
