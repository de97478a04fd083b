/** Binaries and sources outlive the core that they came with. */
import type { Core } from '../model/core';
import { matchFiles } from '../symbols/matching';
import type { Input } from './protocol';
import type { OpenFile } from './sources';

/** Handing a file over copies it. */
const MAX_UNPACKED = 500_000_000;

/** Those that belong to this core, unless a file of that name came with it. */
export function keptBinariesFor(core: Core, own: readonly OpenFile[], kept: readonly OpenFile[]): OpenFile[] {
  if (kept.length === 0) return [];
  const { unused } = matchFiles(core, [...own, ...kept]);
  const names = new Set(own.filter((file) => !unused.has(file)).map(({ name }) => name));
  return kept.filter((file) => !unused.has(file) && !names.has(file.name) && names.add(file.name));
}

export function asInput({ name, path, source, isFound, blob }: OpenFile): Input {
  const file = new File([blob(0, source.size)], name, { lastModified: 0 });
  return isFound ? { name, size: file.size, path, file } : file;
}

export function unpackedAmong(files: readonly OpenFile[]): Input[] {
  let room = MAX_UNPACKED;
  return files.flatMap((file) => {
    if (!file.origin || file.source.size > room) return [];
    room -= file.source.size;
    return asInput(file);
  });
}
