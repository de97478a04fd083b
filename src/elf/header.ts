import { type Names, numbered } from '../bytes/notation';
import { raw, u8, u16, u32, word } from '../bytes/scalars';
import type { Abi } from '../bytes/source';
import { type Read, struct } from '../bytes/struct';
import { startsWithAscii } from '../bytes/text';

export const ET_REL = 1;
export const ET_CORE = 4;
/** In `e_phnum`: there are too many to count here, and section header 0 has the number. */
export const PN_XNUM = 0xffff;
export const MAX_HEADER_SIZE = 64;
export const SHT_SYMTAB = 2;
export const SHT_DYNSYM = 11;

export const MACHINES: Names = {
  ...numbered(
    2,
    'SPARC 386 68K 88K 486 860 MIPS S370 MIPS_RS3_LE - - - - PARISC - - SPARC32PLUS 960 PPC PPC64 S390',
    'EM_',
  ),
  ...numbered(40, 'ARM ALPHA SH SPARCV9', 'EM_'),
  50: 'EM_IA_64',
  62: 'EM_X86_64',
  75: 'EM_VAX',
  92: 'EM_OPENRISC',
  94: 'EM_XTENSA',
  183: 'EM_AARCH64',
  189: 'EM_MICROBLAZE',
  243: 'EM_RISCV',
  252: 'EM_CSKY',
  258: 'EM_LOONGARCH',
  36902: 'EM_ALPHA',
};

export const elfHeader = struct('Elf_Ehdr', {
  e_ident: struct('e_ident', {
    EI_MAG: raw(4).means('\\x7fELF'),
    EI_CLASS: u8.named({ 1: '32-bit', 2: '64-bit' }),
    EI_DATA: u8.named({ 1: 'little-endian', 2: 'big-endian' }),
    EI_VERSION: u8,
    EI_OSABI: u8.named({
      0: 'System V, or not stated',
      2: 'NetBSD',
      3: 'Linux',
      6: 'Solaris',
      9: 'FreeBSD',
      12: 'OpenBSD',
    }),
    EI_ABIVERSION: u8,
    EI_PAD: raw(7),
  }),
  e_type: u16.named(numbered(0, 'NONE REL EXEC DYN CORE', 'ET_')),
  e_machine: u16.named(MACHINES),
  e_version: u32,
  e_entry: word.address('Entry point; unused in a core'),
  e_phoff: word.fileOffset('Program headers'),
  e_shoff: word.fileOffset('Section headers, if any'),
  e_flags: u32.hex().means('Flags of this CPU'),
  e_ehsize: u16.means('Size of this header'),
  e_phentsize: u16.means('Size of a program header'),
  e_phnum: u16
    .means('Number of program headers')
    .explained((count) => (count === PN_XNUM ? 'PN_XNUM: see sh_info of section header 0' : undefined)),
  e_shentsize: u16.means('Size of a section header'),
  e_shnum: u16.means('Number of section headers'),
  e_shstrndx: u16.means('The section that holds section names'),
});

export type ElfHeader = Read<typeof elfHeader>;

export const sectionHeader = struct('Elf_Shdr', {
  sh_name: u32.means('Offset of the name in the string table'),
  sh_type: u32.named(numbered(0, 'NULL PROGBITS SYMTAB STRTAB RELA HASH DYNAMIC NOTE NOBITS REL SHLIB DYNSYM', 'SHT_')),
  sh_flags: word.flags({ 1: 'SHF_WRITE', 2: 'SHF_ALLOC', 4: 'SHF_EXECINSTR' }),
  sh_addr: word.address(),
  sh_offset: word.fileOffset(),
  sh_size: word,
  sh_link: u32,
  sh_info: u32.means('In header 0, the number of program headers if e_phnum is PN_XNUM'),
  sh_addralign: word,
  sh_entsize: word,
});

export function hasElfMagic(bytes: Uint8Array): boolean {
  return startsWithAscii(bytes, '\x7fELF');
}

/** The header that `bytes` begin with, if it is whole and states a valid class and byte order. */
export function readElfHeader(bytes: Uint8Array): { header: ElfHeader; abi: Abi } | undefined {
  const [elfClass, order] = bytes.subarray(4, 6);
  if (!hasElfMagic(bytes) || (elfClass !== 1 && elfClass !== 2) || (order !== 1 && order !== 2)) return undefined;
  const abi: Abi = { littleEndian: order === 1, wordSize: elfClass === 1 ? 4 : 8, maxAlign: 8 };
  const header = elfHeader.read({ bytes, offset: 0, abi });
  return header && { header, abi };
}
