import { messageOf, Refusal } from '../bytes/refusal';
import type { ByteSource } from '../bytes/source';
import type { Binary, Executable } from '../model/binary';
import type { Core } from '../model/core';
import { readArchive } from './aix-archive';
import { readBsdAout } from './bsd-aout';
import { readCoff } from './coff';
import { readElfExecutable } from './elf';
import { readPdp11Aout } from './pdp11-aout';
import { placed } from './placed';

export interface NamedFile {
  readonly name: string;
  readonly source: ByteSource;
}

const READERS = [readElfExecutable, readCoff, readBsdAout, readPdp11Aout];

/** Every way to read a file as an executable: the two kinds of a.out share their magic numbers. */
export function readExecutables(source: ByteSource): Executable[] {
  return [...readArchive(source), ...READERS.flatMap((read) => read(source) ?? [])];
}

function match(core: Core, { name, source }: NamedFile): { binaries: Binary[]; caveats: string[] } {
  const executables = readExecutables(source);
  if (executables.length === 0)
    throw new Refusal('It is not an executable or a library in a format that coreloupe reads.');
  const binaries: Binary[] = [];
  const caveats = new Set<string>();
  let mismatch = 'It is an executable or library, but not one that this process had loaded';
  for (const executable of executables) {
    const fit = core.fit?.(executable, name);
    if (fit && 'mismatch' in fit) mismatch = fit.mismatch;
    else if (fit) {
      binaries.push(placed(name, executable, fit));
      if (fit.onlyBy)
        caveats.add(`${name} matches by ${fit.onlyBy} alone, so its names are wrong if it was rebuilt since.`);
    }
  }
  if (binaries.length === 0) throw new Refusal(`${mismatch}.`);
  return { binaries, caveats: [...caveats] };
}

/** The core with names from these files. One that does not match is never used, and gets a warning. */
export function withBinaries(core: Core, files: readonly NamedFile[]): Core {
  const binaries = [...(core.binaries ?? [])];
  const caveats = new Set(core.caveats);
  const warnings = [...core.warnings];
  for (const file of files) {
    try {
      const found = match(core, file);
      binaries.unshift(...found.binaries);
      for (const caveat of found.caveats) caveats.add(caveat);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      warnings.push({ code: 'binary-mismatch', message: `${file.name} was not used. ${messageOf(error)}` });
    }
  }
  return { ...core, binaries, caveats: [...caveats], warnings };
}
