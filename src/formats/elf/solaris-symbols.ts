/** Solaris copies each module's symbol table into a section of the core, whose address lies in that module. */
import { sliceOf } from '../../bytes/source';
import { SHT_DYNSYM, SHT_SYMTAB, sectionHeader } from '../../elf/header';
import { type Module, moduleAt } from '../../model/core';
import type { Container } from './container';

export function withSymbolTables({ source, abi, header }: Container, modules: readonly Module[]): Module[] {
  const size = sectionHeader.size(abi);
  const count = header.e_shentsize === size && header.e_shoff < source.size ? header.e_shnum : 0;
  const sections = Array.from({ length: count }, (_, index) => {
    const section = sectionHeader.read(sliceOf(source, Number(header.e_shoff) + index * size, size, abi));
    return section && section.sh_size > 0n && section.sh_offset + section.sh_size <= source.size ? section : undefined;
  });
  const tables = new Map<Module, Module['symbolTable']>();
  for (const section of sections) {
    if (section?.sh_type !== SHT_SYMTAB && section?.sh_type !== SHT_DYNSYM) continue;
    const [module, strings] = [moduleAt(modules, section.sh_addr), sections[section.sh_link]];
    if (!module || !strings || tables.get(module)?.isWhole) continue;
    tables.set(module, {
      entries: { offset: Number(section.sh_offset), size: Number(section.sh_size) },
      strings: { offset: Number(strings.sh_offset), size: Number(strings.sh_size) },
      isWhole: section.sh_type === SHT_SYMTAB,
    });
  }
  return modules.map((module) => ({ ...module, symbolTable: tables.get(module) }));
}
