/** Mach-O programs, libraries and dSYM files, alone or in a fat file. Compact unwind tables are not read. */
import { Cursor, unlessDamaged } from '../bytes/cursor';
import { lazy } from '../bytes/lazy';
import { lastIndexWhere } from '../bytes/sorted';
import { type ByteSource, windowOf } from '../bytes/source';
import { baseName } from '../bytes/text';
import {
  idsOf,
  installName,
  LC,
  type MachFile,
  MH_CORE,
  MH_DSYM,
  permissionsOf,
  readMachFile,
  sectionsOf,
  segmentsOf,
} from '../macho/commands';
import type { Executable, ProgramSymbol } from '../model/binary';
import { frameTable } from './dwarf/call-frames';
import { segment, stringAt, withoutUnderscore } from './tables';

const [FAT_32, FAT_64] = [0xcafebabe, 0xcafebabf];
/** Java's class files have the same magic number, and then a version that is larger than this. */
const MAX_SLICES = 32;
const [N_STAB, N_TYPE, N_SECT] = [0xe0, 0x0e, 0x0e];
const MAX_TABLE_SIZE = 1 << 28;

function commandCursor({ commands, abi }: MachFile, kind: number): Cursor | undefined {
  const command = commands.find((each) => each.kind === kind);
  return command && new Cursor(command.bytes, abi.littleEndian, 8);
}

/** Symbols have no size, and a stripped file has few. This lists where every function begins. */
function functionStarts(source: ByteSource, file: MachFile, base: bigint): bigint[] {
  const starts: bigint[] = [];
  unlessDamaged(() => {
    const command = commandCursor(file, LC.FUNCTION_STARTS);
    const cursor = new Cursor(
      command ? source.read(command.u32(), Math.min(command.u32(), MAX_TABLE_SIZE)) : new Uint8Array(0),
      true,
    );
    for (let step = cursor.uleb(); step > 0; step = cursor.uleb()) starts.push((starts.at(-1) ?? base) + BigInt(step));
  });
  return starts;
}

function readSymbols(source: ByteSource, file: MachFile, base: bigint): ProgramSymbol[] {
  const { wordSize, littleEndian } = file.abi;
  const sections = sectionsOf(file);
  const starts = functionStarts(source, file, base);
  const symbols: ProgramSymbol[] = [];
  unlessDamaged(() => {
    const command = commandCursor(file, LC.SYMTAB);
    if (!command) return;
    const [offset, count, strings] = [command.u32(), command.u32(), windowOf(source, command.u32(), command.u32())];
    for (
      const cursor = new Cursor(source.read(offset, Math.min(count * (8 + wordSize), MAX_TABLE_SIZE)), littleEndian);
      !cursor.isAtEnd;
    ) {
      const [nameAt, type, section, , address] = [
        cursor.u32(),
        cursor.u8(),
        sections[cursor.u8() - 1],
        cursor.u16(),
        cursor.wide(wordSize),
      ];
      if (type & N_STAB || (type & N_TYPE) !== N_SECT || !section || address === base) continue;
      const next = starts[lastIndexWhere(starts.length, (index) => (starts[index] ?? 0n) <= address) + 1];
      const isCode = section.sectname === '__text';
      const end = isCode && starts.length > 0 ? (next ?? section.addr + section.size) : undefined;
      symbols.push({
        address,
        isCode,
        size: end === undefined ? undefined : end - address,
        get name() {
          return withoutUnderscore(stringAt(strings, nameAt));
        },
      });
    }
  });
  return symbols;
}

function readSlice(source: ByteSource): Executable | [] {
  const file = readMachFile(source);
  const segments = file && file.header.filetype !== MH_CORE ? segmentsOf(file) : [];
  const text = segments.find(({ segname }) => segname === '__TEXT');
  if (!file || !text) return [];
  const isDebugOnly = file.header.filetype === MH_DSYM;
  const sections = lazy(() => sectionsOf(file));
  const named = (name: string): ReturnType<typeof sections>[number] | undefined =>
    sections().find(({ sectname }) => sectname === name.slice(0, 16));
  const content = (name: string): ByteSource =>
    windowOf(source, named(name)?.offset ?? 0, Number(named(name)?.size ?? 0));
  const frames = isDebugOnly ? undefined : named('__eh_frame');
  return {
    family: 'mach-o',
    source,
    wordSize: file.abi.wordSize,
    isDebugOnly,
    ...idsOf(file),
    text: segment(text.vmaddr, text.vmsize, text.fileoff),
    data: segment(0, 0, 0),
    loads: [
      {
        ...segment(text.vmaddr, text.vmsize, text.fileoff),
        fileSize: Number(text.filesize),
        permissions: permissionsOf(text.initprot),
      },
      ...segments
        .filter(({ segname }) => segname.startsWith('__DATA'))
        .map(({ vmaddr, vmsize }) => ({ ...segment(vmaddr, vmsize, 0), fileSize: 0, permissions: 'rw-' })),
    ],
    soname: () => baseName(installName(file) ?? '') || undefined,
    symbols: lazy(() => readSymbols(source, file, text.vmaddr)),
    unwindTables:
      frames &&
      lazy(() => [frameTable('eh_frame', { source: content('__eh_frame'), address: Number(frames.addr) }, file.abi)]),
    dwarf: { littleEndian: file.abi.littleEndian, section: (name) => content(`__debug_${name}`) },
  };
}

export function readMachO(source: ByteSource): Executable[] {
  const cursor = new Cursor(source.read(0, 8 + 32 * MAX_SLICES), false);
  const slices = unlessDamaged(() => {
    const [magic, count] = [cursor.u32(), cursor.u32()];
    if ((magic !== FAT_32 && magic !== FAT_64) || count > MAX_SLICES) return undefined;
    const size = magic === FAT_64 ? 8 : 4;
    return Array.from({ length: count }, (_, index) => {
      cursor.at = 16 + index * (magic === FAT_64 ? 32 : 20);
      return windowOf(source, cursor.unsigned(size), cursor.unsigned(size));
    });
  });
  return (slices ?? [source]).flatMap(readSlice);
}
