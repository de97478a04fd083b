/** What a debugger needs in a slim core, besides the stacks. */
import type { Extent } from '../../bytes/sorted';
import { baseName } from '../../bytes/text';
import { elfExcerpt } from '../../elf/excerpt';
import { hasElfMagic } from '../../elf/header';
import type { AddressSpace } from '../../model/address-space';
import type { Core, Module, Piece } from '../../model/core';
import type { Auxv } from './auxv';
import { type Container, isPlausible } from './container';
import { linkMapMemory } from './link-map';

const PAGE_SIZE = 4096n;
const HEADERS_SIZE = 1024n;
/** GDB's libthread_db finds the threads through the data of these. */
const RUNTIME = /^(ld(64)?[-.]|libc[-.]|libpthread[-.]|libthr\.)/;
const MAX_RUNTIME_DATA = 1n << 16n;

/** Each module's headers, with its build id; the vDSO; and the dynamic linker's records. */
function forDebugger(memory: AddressSpace, modules: readonly Module[], auxv: Auxv): Extent[] {
  const inProgram = auxv.get('AT_PHDR') ?? auxv.get('AT_ENTRY') ?? modules.find(({ isProgram }) => isProgram)?.start;
  const isRuntime = (path = ''): boolean => RUNTIME.test(baseName(path));
  const runtimes = modules.filter(({ path, start }) => isRuntime(path) || start === auxv.get('AT_BASE'));
  return [
    ...modules.map(({ path, start, end }) => ({ start, end: path === '[vdso]' ? end : start + PAGE_SIZE })),
    // A small file's headers may have been dumped only where its data begins.
    ...memory.regions
      .filter(({ path, start, dumpedSize }) => path && dumpedSize > 0 && hasElfMagic(memory.readAvailable(start, 4)))
      .map(({ start }) => ({ start, end: start + HEADERS_SIZE })),
    ...runtimes.flatMap((module) =>
      [...memory.runs(module.start, module.end)].filter(
        ({ start, end, region }) => region?.path && region.permissions?.[2] !== 'x' && end - start <= MAX_RUNTIME_DATA,
      ),
    ),
    ...(inProgram === undefined ? [] : linkMapMemory(memory, inProgram)),
  ];
}

export function excerptOf(
  { source, abi, segments }: Container,
  { memory, modules, hasCompleteMap }: Pick<Core, 'memory' | 'modules' | 'hasCompleteMap'>,
  auxv: Auxv,
  wanted: readonly Extent[],
): Piece[] {
  const kept = [...wanted, ...forDebugger(memory, modules, auxv)];
  return elfExcerpt({ source, abi, segments: segments.filter(isPlausible) }, kept, hasCompleteMap);
}
