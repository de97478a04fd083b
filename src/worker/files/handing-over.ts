/** Binaries and sources outlive the core that they came with. */

import type { OpenFile } from '../../engine/open-file';
import { backingOf } from './backing';
import type { Input } from './input';

/** Handing a file over copies it. */
const MAX_UNPACKED = 500_000_000;

export function asInput({ name, path, source, isFound }: OpenFile): Input {
  const file = new File([backingOf({ source }).blob(0, source.size)], name, { lastModified: 0 });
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
