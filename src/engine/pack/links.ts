/** GDB looks for a library under the name that the dynamic linker used, which is seldom the file's own. */
import { readLinkMap } from '../../formats/elf/link-map';
import { type Core, moduleAt, pathOnDisk } from '../../model/core';
import { under } from './contents';

export interface PackLink {
  readonly path: string;
  readonly target: string;
}

function relative(from: string, to: string): string {
  return '../'.repeat(from.split('/').length - 2) + to.slice(to.indexOf('/') + 1);
}

/** Each leads to one of `packed`, inside the sysroot, and none is in the way of another path. */
export function libraryLinks(core: Core, packed: readonly string[]): PackLink[] {
  const program = core.modules.find(({ isProgram }) => isProgram);
  const taken = packed.map((path) => `${path.toLowerCase()}/`);
  return (program ? readLinkMap(core.memory, program.start) : []).flatMap(({ path: name, dynamic }) => {
    const module = moduleAt(core.modules, dynamic);
    if (!module || !name?.startsWith('/')) return [];
    const [path, file] = [under('sysroot', name), under('sysroot', pathOnDisk(module))];
    const own = `${path.toLowerCase()}/`;
    if (!packed.includes(file) || taken.some((other) => other.startsWith(own) || own.startsWith(other))) return [];
    taken.push(own);
    return { path, target: relative(path, file) };
  });
}
