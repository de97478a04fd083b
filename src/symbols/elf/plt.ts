/** Names such as `puts@plt`, which no symbol table has: each stub is named after the relocation of its slot. */
import { Cursor, unlessDamaged } from '../../bytes/cursor';
import { SHT_DYNSYM } from '../../elf/header';
import type { ProgramSymbol } from '../../model/binary';
import { stringAt } from '../tables';
import type { ElfFile } from './file';
import { tableOfType } from './symbols';

interface Relocation {
  readonly slot: number;
  name(): string;
}

const EM_X86_64 = 62;
const MAX_SECTION_SIZE = 1 << 24;
/** By machine, where stubs are in the order of their relocations: the size of the table's head, and of a stub. */
const LAYOUTS: Readonly<Partial<Record<number, readonly [number, number]>>> = {
  3: [16, 16],
  22: [32, 32],
  40: [20, 12],
  183: [32, 16],
  243: [32, 16],
  258: [32, 16],
};

function readRelocations(file: ElfFile): Relocation[] {
  const { wordSize, littleEndian } = file.abi;
  const symbols = tableOfType(file, SHT_DYNSYM);
  const withAddends = file.named('.rela.plt');
  const table = withAddends ?? file.named('.rel.plt');
  if (!symbols || !table) return [];
  const relocations: Relocation[] = [];
  for (const cursor = new Cursor(table.source.read(0, MAX_SECTION_SIZE), littleEndian); !cursor.isAtEnd; ) {
    const slot = cursor.unsigned(wordSize);
    const index = Number(cursor.wide(wordSize) >> (wordSize === 8 ? 32n : 8n));
    if (withAddends) cursor.skip(wordSize);
    const nameAt = (): number =>
      new Cursor(symbols.entries.read(index * (wordSize === 8 ? 24 : 16), 4), littleEndian).u32();
    relocations.push({ slot, name: () => stringAt(symbols.strings, unlessDamaged(nameAt) ?? 0) || '*ABS*' });
  }
  return relocations;
}

function stub(address: number, size: number, relocation: Relocation): ProgramSymbol {
  return {
    address: BigInt(address),
    size: BigInt(size),
    isCode: true,
    get name() {
      return `${relocation.name()}@plt`;
    },
  };
}

/** Linkers lay these out in several ways, but each stub has a `jmp [rip+slot]`, perhaps after endbr64 and bnd. */
function x86Stubs(file: ElfFile, relocations: readonly Relocation[]): ProgramSymbol[] {
  const section = file.named('.plt.sec') ?? file.named('.plt');
  if (!section) return [];
  const bySlot = new Map(relocations.map((relocation) => [relocation.slot, relocation]));
  const code = section.source.read(0, MAX_SECTION_SIZE);
  const stubs: ProgramSymbol[] = [];
  for (let start = 0; start + 16 <= code.length; start += 16) {
    const jump = [0, 4, 5].map((skip) => start + skip).find((at) => code[at] === 0xff && code[at + 1] === 0x25);
    const relocation =
      jump === undefined
        ? undefined
        : bySlot.get(section.address + jump + 6 + new Cursor(code, true, jump + 2).signed(4));
    if (relocation) stubs.push(stub(section.address + start, 16, relocation));
  }
  return stubs;
}

export function pltSymbols(file: ElfFile): ProgramSymbol[] {
  const relocations = unlessDamaged(() => readRelocations(file)) ?? [];
  if (file.header.e_machine === EM_X86_64) return x86Stubs(file, relocations);
  const [head = 0, size = 0] = LAYOUTS[file.header.e_machine] ?? [];
  const section = file.named('.plt');
  return section?.source.size === head + size * relocations.length
    ? relocations.map((relocation, index) => stub(section.address + head + size * index, size, relocation))
    : [];
}
