import { sha256 } from '../../bytes/sha256';
import { contains } from '../../bytes/sorted';
import type { Fitter } from '../../model/binary';
import type { Thread } from '../../model/core';
import type { Payload } from './payload';

const AS_LINKED = { codeBias: 0n, dataBias: 0n };

/** The application runs where it was linked. An ELF image has the start of its file's SHA-256. */
export function applicationFitter({ cpu, appSha256 }: Payload, threads: readonly Thread[]): Fitter {
  return ({ family, machine = 0, wordSize, isLibrary, loads = [], source }) => {
    if (family !== 'elf' || isLibrary || wordSize !== 4 || !cpu.elf?.machines.includes(machine)) return undefined;
    if (appSha256) {
      const own = sha256(source).slice(0, appSha256.length);
      const mismatch = `It is another build: the application's SHA-256 began ${appSha256}, and this one's begins ${own}`;
      return own === appSha256 ? AS_LINKED : { mismatch };
    }
    const code = loads.filter(({ permissions }) => permissions[2] === 'x');
    const holdsTask = threads.some(({ pc = 0n }) => code.some((load) => contains(load, pc)));
    return holdsTask ? { ...AS_LINKED, onlyBy: 'its CPU and the addresses of its code' } : undefined;
  };
}
