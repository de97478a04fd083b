import { baseName } from '../bytes/text';
import type { Executable, Fit, Fitter } from './binary';
import type { Module } from './core';

/** Breakpad's id for an ELF file: the first 16 bytes of its build id, read as a little-endian GUID, and an age of 0. */
export function debugIdOfBuildId(buildId: string): string {
  const bytes = buildId.padEnd(32, '0').slice(0, 32).match(/../g) ?? [];
  const swapped = [3, 2, 1, 0, 5, 4, 7, 6].map((index) => bytes[index]);
  return `${[...swapped, ...bytes.slice(8)].join('')}0`.toUpperCase();
}

export function debugIdOf({ debugId, buildId }: Pick<Module, 'debugId' | 'buildId'>): string | undefined {
  return debugId ?? (buildId && debugIdOfBuildId(buildId));
}

function isSame(module: Module, executable: Executable): boolean {
  const id = debugIdOf(module);
  if (id !== undefined && executable.debugId !== undefined) return id === executable.debugId;
  return module.codeId !== undefined && module.codeId === executable.codeId;
}

export function atEach([first, ...others]: readonly Fit[]): Fit | undefined {
  return first && { ...first, others };
}

/** For PE, Mach-O and Breakpad symbol files, which all carry an id, and whose first byte is their module's. */
export function fitterById(modules: readonly Module[]): Fitter {
  return (executable, fileName) => {
    const { family, text, debugId, codeId } = executable;
    if (family !== 'pe' && family !== 'mach-o' && family !== 'breakpad') return undefined;
    const same = modules.filter((module) => isSame(module, executable));
    const fitAt = ({ start, end }: Module): Fit => ({
      codeBias: start - text.start,
      dataBias: start - text.start,
      size: end - start,
    });
    if (same.length > 0) return atEach(same.map(fitAt));
    const names = [fileName, executable.soname?.()].map((name) => name?.toLowerCase());
    const namesake = modules.find(({ path, debugFile = '' }) =>
      [path, debugFile].some((each) => names.includes(baseName(each).toLowerCase())),
    );
    const had = namesake && (debugIdOf(namesake) ?? namesake.codeId);
    if (!namesake) return undefined;
    return {
      mismatch: had
        ? `It is another build: the process had ${had}, and this is ${debugId ?? codeId ?? 'without an id'}`
        : 'The core has no id to check it by',
    };
  };
}
