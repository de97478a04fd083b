import { lazy } from '../../bytes/lazy';
import type { ByteSource } from '../../bytes/source';
import { ET_CORE, ET_REL, SHT_DYNSYM, SHT_SYMTAB } from '../../elf/header';
import { buildIdIn } from '../../elf/notes';
import { type Segment as ProgramHeader, PT_NOTE, permissionsOf } from '../../elf/segments';
import type { Executable, Segment } from '../../model/binary';
import { frameTable, type RuleFinder, readFrameIndex } from '../dwarf/call-frames';
import { segment } from '../tables';
import { armIndex } from './arm-index';
import { codeHashes } from './code-hash';
import { readDebugLinks, readMiniDebugInfo } from './debug-links';
import { type Dynamic, PT_DYNAMIC, readDynamic, type SymbolTable } from './dynamic';
import { type ElfFile, NOTHING, readElfFile, SHT_NOBITS } from './file';
import { pltSymbols } from './plt';
import { type SymbolReader, symbolReader, tableOfType } from './symbols';
import { threadLocalBlock } from './thread-locals';

const ET_DYN = 3;
const EM_ARM = 40;
const SHT_NOTE = 7;
const [PT_GNU_EH_FRAME, PT_SUNW_UNWIND, PT_ARM_EXIDX] = [0x6474e550, 0x6464e550, 0x70000001];
const MAX_NOTES_SIZE = 1 << 16;

function spanning(loads: readonly ProgramHeader[]): Segment {
  const [first] = loads;
  const last = loads.at(-1);
  return first && last
    ? segment(first.p_vaddr, last.p_vaddr + last.p_memsz - first.p_vaddr, first.p_offset)
    : segment(0, 0, 0);
}

/** A debug file's program headers can be stale, and a file from dwz has none. */
function buildIdOf({ source, segments, sections, abi }: ElfFile): string | undefined {
  const read = (offset: bigint, size: bigint, alignment: bigint): string | [] =>
    buildIdIn(source.read(Number(offset), Math.min(Number(size), MAX_NOTES_SIZE)), abi, alignment) ?? [];
  return (
    segments.flatMap((each) => (each.p_type === PT_NOTE ? read(each.p_offset, each.p_filesz, each.p_align) : []))[0] ??
    sections().flatMap((each) =>
      each.sh_type === SHT_NOTE ? read(each.sh_offset, each.sh_size, each.sh_addralign) : [],
    )[0]
  );
}

function allSymbols(file: ElfFile, dynamic: () => Dynamic, inCore: InCore['symbols']): SymbolReader {
  const whole = inCore?.isWhole ? inCore : tableOfType(file, SHT_SYMTAB);
  const mini = whole ? undefined : readMiniDebugInfo(file);
  const own = symbolReader(file, whole ?? tableOfType(file, SHT_DYNSYM) ?? dynamic().symbols() ?? inCore);
  const inMini = mini && symbolReader(mini, tableOfType(mini, SHT_SYMTAB));
  const stubs = lazy(() => pltSymbols(file));
  const stubSections = file.sections().filter(({ name }) => name.startsWith('.plt'));
  return function* (first, last) {
    yield* own(first, last);
    yield* inMini?.(first, last) ?? [];
    if (stubSections.some(({ sh_addr, sh_size }) => sh_addr <= last && sh_addr + sh_size >= first)) yield* stubs();
  };
}

/** Those that are loaded with the program. A table counts only if its start can be read: a core holds few. */
function loadedTables(file: ElfFile): RuleFinder[] {
  const head = file.segment(PT_GNU_EH_FRAME) ?? file.segment(PT_SUNW_UNWIND);
  const index = head && readFrameIndex(head, file.abi);
  const frames = index ? file.at(index.framesAt) : file.named('.eh_frame');
  const arm = file.header.e_machine === EM_ARM ? file.segment(PT_ARM_EXIDX) : undefined;
  return [
    ...(frames && frames.source.read(0, 8).length === 8 ? [frameTable('eh_frame', frames, file.abi, index?.find)] : []),
    ...(arm?.source.read(0, 8).length === 8 ? [armIndex(file, arm)] : []),
  ];
}

/** What a core adds to an image that was read from its memory. */
interface InCore {
  readonly bias?: number;
  readonly symbols?: SymbolTable & { readonly isWhole: boolean };
}

export function executableOf(file: ElfFile, { bias, symbols }: InCore = {}): Executable {
  const { source, header, abi, loads } = file;
  const lastCode = loads.findLastIndex(({ p_flags }) => p_flags & 1);
  const dynamic = lazy(() => readDynamic(file, bias));
  const isDebugOnly = file.sections().some(({ name, sh_type }) => name === '.text' && sh_type === SHT_NOBITS);
  const reader = lazy(() =>
    isDebugOnly ? symbolReader(file, tableOfType(file, SHT_SYMTAB)) : allSymbols(file, dynamic, symbols),
  );
  const text = spanning(loads.slice(0, lastCode + 1));
  const table = file.segments.find(({ p_type }) => p_type === PT_DYNAMIC);
  const hasHeadersFirst = text.offset === 0 && header.e_phoff === BigInt(header.e_ehsize);
  return {
    family: 'elf',
    source,
    wordSize: abi.wordSize,
    machine: header.e_machine,
    isLibrary: header.e_type === ET_DYN,
    isDebugOnly,
    buildId: buildIdOf(file),
    entry: header.e_entry,
    headers: { address: hasHeadersFirst ? text.start + header.e_phoff : undefined, count: header.e_phnum },
    dynamic: table && segment(table.p_vaddr, table.p_filesz, table.p_offset),
    text,
    data: spanning(loads.slice(lastCode + 1)),
    loads: loads.map(({ p_vaddr, p_memsz, p_offset, p_filesz, p_flags }) => ({
      ...segment(p_vaddr, p_memsz, p_offset),
      fileSize: Number(p_filesz),
      permissions: permissionsOf(p_flags),
    })),
    soname: () => (isDebugOnly ? undefined : dynamic().soname()),
    codeHashes: lazy(() => codeHashes(file)),
    isStripped: () => !symbols?.isWhole && !tableOfType(file, SHT_SYMTAB) && !file.named('.gnu_debugdata'),
    symbols: () => [...reader()(0, Number.POSITIVE_INFINITY)],
    symbolsBetween: (first, last) => reader()(first, last),
    threadLocals: lazy(() => threadLocalBlock(file)),
    links: lazy(() => readDebugLinks(file)),
    unwindTables: lazy(() => {
      const debug = file.named('.debug_frame');
      return [...(debug ? [frameTable('debug_frame', debug, abi)] : []), ...(isDebugOnly ? [] : loadedTables(file))];
    }),
    dwarf: {
      littleEndian: abi.littleEndian,
      section: (name) => file.named(name === 'gdb_index' ? '.gdb_index' : `.debug_${name}`)?.source ?? NOTHING,
    },
  };
}

export function readElfExecutable(source: ByteSource): Executable | undefined {
  const file = readElfFile(source);
  if (!file || file.header.e_type === ET_CORE) return undefined;
  // The one object file that is of use is the one that dwz writes, which has no code.
  const isObject =
    file.header.e_type === ET_REL &&
    (file.sections().some(({ name }) => name === '.text') || !file.named('.debug_str'));
  return isObject ? undefined : executableOf(file);
}
