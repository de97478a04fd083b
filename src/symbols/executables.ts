import type { ByteSource } from '../bytes/source';
import { lacksZeros } from '../bytes/text-file';
import type { Executable } from '../model/binary';
import { readArchive } from './aix-archive';
import { readBreakpadSymbols } from './breakpad';
import { readBsdAout } from './bsd-aout';
import { readCoff } from './coff';
import { readElfExecutable } from './elf';
import { readMachO } from './mach-o';
import { readPdp11Aout } from './pdp11-aout';
import { readPe } from './pe';

const READERS = [readElfExecutable, readPe, readBreakpadSymbols, readCoff, readBsdAout, readPdp11Aout];

/** Adding a file matches all the earlier ones again, and their unpacked sections should outlast that. */
const known = new WeakMap<ByteSource, Executable[]>();

function readAnew(source: ByteSource): Executable[] {
  if (lacksZeros(source)) {
    const symbols = readBreakpadSymbols(source);
    return symbols ? [symbols] : [];
  }
  return [...readArchive(source), ...readMachO(source), ...READERS.flatMap((read) => read(source) ?? [])];
}

/** Every way to read a file as an executable: the two kinds of a.out share their magic numbers. */
export function readExecutables(source: ByteSource): Executable[] {
  const executables = known.get(source) ?? readAnew(source);
  known.set(source, executables);
  return executables;
}
