import { baseName } from '../bytes/text';
import type { Executable, Fit, Fitter } from '../model/binary';
import { type Core, type Module, pathOnDisk } from '../model/core';
import { fitterById } from '../model/fit-by-id';
import { fileCopies } from './file-copies';

type Process = Pick<Core, 'modules' | 'memory' | 'cpu' | 'entry'>;

/** Stripping changes the ELF header, so what follows it is compared. */
const HEADER_SIZE = 64;
const MAX_COMPARED = 1 << 16;
const MAX_COPIES = 8;
/** With this many equal bytes that are not zero, a file is the module under any name. */
const CONCLUSIVE = 256;

/** Older Breakpad keeps 16 bytes of any build id. */
function isSameId(known: string | undefined, own: string): boolean {
  return known === own || known === own.padEnd(32, '0').slice(0, 32);
}

function fitAt({ start }: Module, { text }: Executable): Fit {
  const bias = start - (text.start - BigInt(text.offset));
  return { codeBias: bias, dataBias: bias };
}

/** How many bytes that are not zero the core and the file agree on, or nothing if they differ anywhere. */
function agreement({ memory }: Process, { loads = [], source }: Executable, bias: bigint): number | undefined {
  let count = 0;
  for (const { offset, size, address } of fileCopies(loads).slice(0, MAX_COPIES)) {
    const skip = Math.max(0, Math.min(size, HEADER_SIZE - offset));
    const dumped = memory.readAvailable(address + bias + BigInt(skip), Math.min(size - skip, MAX_COMPARED));
    const own = source.read(offset + skip, dumped.length);
    if (dumped.some((byte, index) => byte !== own[index])) return undefined;
    count += dumped.filter(Boolean).length;
  }
  return count;
}

function compared(process: Process, module: Module, executable: Executable): ReturnType<Fitter> {
  const { machine = 0, wordSize, entry = 0n, isLibrary } = executable;
  const { cpu, memory } = process;
  const fit = fitAt(module, executable);
  if (wordSize !== memory.abi.wordSize || (cpu.elf && !cpu.elf.machines.includes(machine)))
    return { mismatch: 'It is for another machine' };
  if (
    (!isLibrary && fit.codeBias !== 0n) ||
    (module.isProgram && process.entry !== undefined && entry + fit.codeBias !== process.entry)
  )
    return { mismatch: 'It is another build: it starts at another address than the process did' };
  const count = agreement(process, executable, fit.codeBias);
  if (count === undefined) return { mismatch: 'It is another build: it differs from its pages in the core' };
  return count >= CONCLUSIVE ? fit : { ...fit, onlyBy: count > 0 ? 'its name and a few bytes' : 'its name' };
}

/** By build id; or, where the core has none, by name and whatever of the file was dumped. */
export function fitter(process: Process): Fitter {
  const { modules } = process;
  const byId = fitterById(modules);
  return (executable, fileName) => {
    const { family, buildId, isDebugOnly } = executable;
    if (family !== 'elf') return byId(executable, fileName);
    const same = buildId === undefined ? undefined : modules.find((each) => isSameId(each.buildId, buildId));
    if (same) return fitAt(same, executable);

    const names = [fileName, fileName.replace(/\.(debug|dbg)$/, ''), executable.soname?.()];
    const namesakes = modules.filter((module) => names.includes(baseName(pathOnDisk(module))));
    const verdicts = namesakes.map((module) => {
      if (module.buildId)
        return {
          mismatch: `It is another build: the process had ${module.buildId}, and this is ${buildId ?? 'without a build id'}`,
        };
      return isDebugOnly ? undefined : compared(process, module, executable);
    });
    if (namesakes.length > 0 || isDebugOnly)
      return verdicts.find((each) => each && !('mismatch' in each)) ?? verdicts[0];

    const program = modules.find((module) => module.isProgram && !module.buildId);
    const renamed = program && compared(process, program, executable);
    return renamed && !('mismatch' in renamed) && !renamed.onlyBy ? renamed : undefined;
  };
}
