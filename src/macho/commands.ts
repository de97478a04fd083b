/** What Mach-O cores and executables share, under the names of Apple's loader.h. */
import { hexBytes, type Names, numbered } from '../bytes/notation';
import { chars, sized, u32, viewOf, word } from '../bytes/scalars';
import { type Abi, type ByteSource, type Slice, sliceOf, subSlice } from '../bytes/source';
import { type Read, struct } from '../bytes/struct';
import { cString } from '../bytes/text';

export const [MH_EXECUTE, MH_CORE, MH_DYLINKER, MH_DSYM] = [2, 4, 7, 10];
export const LC = {
  SEGMENT: 1,
  SYMTAB: 2,
  THREAD: 4,
  ID_DYLIB: 0xd,
  ID_DYLINKER: 0xf,
  SEGMENT_64: 0x19,
  UUID: 0x1b,
  FUNCTION_STARTS: 0x26,
  NOTE: 0x31,
} as const;
export const COMMAND_NAMES: Names = Object.fromEntries(
  Object.entries(LC).map(([name, number]) => [number, `LC_${name}`]),
);
export const CPU_TYPES: Names = {
  7: 'i386',
  12: 'arm',
  18: 'ppc',
  16777223: 'x86_64',
  16777228: 'arm64',
  16777234: 'ppc64',
  33554444: 'arm64_32',
};

const [MAGIC_32, MAGIC_64] = [0xfeedface, 0xfeedfacf];
const MAX_COMMANDS_SIZE = 1 << 26;

export const machHeader = struct('mach_header', {
  magic: u32.hex(),
  cputype: u32.hex().named(CPU_TYPES),
  cpusubtype: u32.hex(),
  filetype: u32.named(numbered(1, 'OBJECT EXECUTE FVMLIB CORE PRELOAD DYLIB DYLINKER BUNDLE DYLIB_STUB DSYM', 'MH_')),
  ncmds: u32.means('Number of load commands'),
  sizeofcmds: sized(u32, 'Their total size'),
  flags: u32.hex(),
});

export function permissionsOf(protection: number): string {
  return [...'rwx'].map((letter, bit) => ((protection >> bit) & 1 ? letter : '-')).join('');
}

export const commandStart = { cmd: u32.hex().named(COMMAND_NAMES), cmdsize: u32 };

export const segmentCommand = struct('segment_command', {
  ...commandStart,
  segname: chars(16),
  vmaddr: word.address(),
  vmsize: sized(word, 'Bytes in memory'),
  fileoff: word.fileOffset(),
  filesize: sized(word, 'Bytes in the file'),
  maxprot: u32.hex().explained(permissionsOf),
  initprot: u32.hex().explained(permissionsOf),
  nsects: u32,
  flags: u32.hex(),
});

const section = struct('section', { sectname: chars(16), segname: chars(16), addr: word, size: word, offset: u32 });

export interface Command extends Slice {
  readonly kind: number;
}

export interface MachFile {
  readonly header: Read<typeof machHeader>;
  readonly abi: Abi;
  readonly commandsAt: number;
  readonly commands: readonly Command[];
  /** Where a command makes no sense, which hides those after it. */
  readonly brokenAt?: number;
}

export function readMachHeader(bytes: Uint8Array): Pick<MachFile, 'header' | 'abi'> | undefined {
  if (bytes.length < 28) return undefined;
  const littleEndian = bytes[3] === 0xfe;
  const magic = viewOf(bytes).getUint32(0, littleEndian);
  // The kernel's commands are not all a multiple of 8 long, so nothing is aligned.
  const abi: Abi = { littleEndian, wordSize: magic === MAGIC_64 ? 8 : 4, maxAlign: 1 };
  const header = magic === MAGIC_32 || magic === MAGIC_64 ? machHeader.read({ bytes, offset: 0, abi }) : undefined;
  return header && { header, abi };
}

export function readMachFile(source: ByteSource): MachFile | undefined {
  const { header, abi } = readMachHeader(source.read(0, 32)) ?? {};
  if (!header || !abi) return undefined;
  const commandsAt = abi.wordSize === 8 ? 32 : 28;
  const table = sliceOf(source, commandsAt, Math.min(header.sizeofcmds, MAX_COMMANDS_SIZE), abi);
  const view = viewOf(table.bytes);
  const commands: Command[] = [];
  for (let at = 0; commands.length < header.ncmds && at + 8 <= table.bytes.length; ) {
    const size = view.getUint32(at + 4, abi.littleEndian);
    if (size < 8 || at + size > header.sizeofcmds)
      return { header, abi, commandsAt, commands, brokenAt: commandsAt + at };
    commands.push({ ...subSlice(table, at, size), kind: view.getUint32(at, abi.littleEndian) });
    at += size;
  }
  return { header, abi, commandsAt, commands };
}

export function segmentsOf({ commands }: MachFile): (Read<typeof segmentCommand> & { readonly command: Command })[] {
  return commands.flatMap((command) => {
    const values =
      command.kind === LC.SEGMENT || command.kind === LC.SEGMENT_64 ? segmentCommand.read(command) : undefined;
    return values ? { ...values, command } : [];
  });
}

export function sectionsOf(file: MachFile): Read<typeof section>[] {
  const [start, size] = [segmentCommand.size(file.abi), file.abi.wordSize === 8 ? 80 : 68];
  return segmentsOf(file).flatMap(({ command, nsects }) =>
    Array.from(
      { length: Math.min(nsects, command.bytes.length / size) },
      (_, index) => section.read(subSlice(command, start + index * size)) ?? [],
    ).flat(),
  );
}

export function idsOfUuid(uuid: Uint8Array | undefined): { buildId?: string; debugId?: string } {
  return uuid?.length === 16 && uuid.some(Boolean)
    ? { buildId: hexBytes(uuid), debugId: `${hexBytes(uuid).toUpperCase()}0` }
    : {};
}

export function idsOf({ commands }: MachFile): ReturnType<typeof idsOfUuid> {
  return idsOfUuid(commands.find(({ kind }) => kind === LC.UUID)?.bytes.subarray(8, 24));
}

/** The path that a library or the dynamic linker says it has. */
export function installName({ commands, abi }: MachFile): string | undefined {
  const bytes = commands.find(({ kind }) => kind === LC.ID_DYLIB || kind === LC.ID_DYLINKER)?.bytes;
  return bytes && bytes.length >= 12
    ? cString(bytes.subarray(viewOf(bytes).getUint32(8, abi.littleEndian)))
    : undefined;
}
