import { overLimit } from '../../bytes/refusal';
import { byStart, contains, type Extent, extentAt, indexAtOrBelow, least, most } from '../../bytes/sorted';
import { baseName } from '../../bytes/text';
import { hasElfMagic } from '../../elf/header';
import { type LoadedImage, movedTo, readLoadedImage } from '../../elf/loaded-image';
import { type Module, type Process, pathOnDisk } from '../../model/core';
import { uncovered } from '../../model/memory-layout';
import type { Mapping } from '../../model/region';
import type { Auxv } from './auxv';
import type { MappedFile, Reading } from './dialect';
import { type Found, isLoaded, type Memory, mayExecute } from './found-module';
import { linkedModules } from './linked-modules';
import { withMappedFiles } from './mappings';

const LIBRARY_NAME = /\.so(\.\d+)*( \(deleted\))?$/;
const MAX_MODULES = 50_000;
const KERNEL_HALF = 1n << 63n;

function runsOfOnePath(files: readonly MappedFile[]): MappedFile[][] {
  const runs: MappedFile[][] = [];
  for (const file of files.filter(({ path }) => path).sort(byStart)) {
    const run = runs.at(-1);
    if (run?.[0]?.path === file.path) run.push(file);
    else runs.push([file]);
  }
  return runs;
}

/** Neighbouring mappings of one file are usually one module, but can be none, or several. */
function modulesInRun(memory: Memory, run: readonly MappedFile[], auxv: Auxv): Found[] {
  const [first] = run;
  if (!first) return [];
  const { path } = first;
  const entry = auxv.get('AT_ENTRY') ?? -1n;
  const isCode = run.some((file) => contains(file, entry) || memory.regionAt(file.start)?.permissions?.[2] === 'x');
  const isDumped = run.some(({ start }) => memory.regionAt(start)?.dumpedSize !== 0);
  if (!isCode && !isDumped && !LIBRARY_NAME.test(path)) return [];
  // A loader of huge pages moves the code to anonymous memory, between the file's other mappings.
  const mayHaveCode = run.some(({ start, end }) => mayExecute(memory, start) || mayExecute(memory, end));
  if (!isCode && !LIBRARY_NAME.test(path) && !mayHaveCode) return [];

  // A small file's first page is mapped again as its data, and that may be the only copy that was dumped.
  const firstPages = run.filter(({ offset }) => offset === 0n);
  const headers = firstPages.reduce<LoadedImage | undefined>(
    (read, { start }) => read ?? readLoadedImage(memory, start),
    undefined,
  );
  const found: Found[] = [];
  for (const { start } of firstPages) {
    const image = headers && start >= (found.at(-1)?.end ?? 0n) ? movedTo(headers, start) : undefined;
    if (image && isLoaded(memory, image)) found.push({ path, start, end: image.end, image });
  }
  if (found.length > 0) return found;

  const head = first.offset === 0n ? memory.readAvailable(first.start, 4) : new Uint8Array(0);
  const looksLoaded = isCode || (LIBRARY_NAME.test(path) && run.some(({ start }) => mayExecute(memory, start)));
  const isOtherFile = head.length > 0 && !hasElfMagic(head);
  return looksLoaded && !isOtherFile ? [{ path, start: first.start, end: run.at(-1)?.end ?? first.end }] : [];
}

function vdso(memory: Memory, auxv: Auxv): Found[] {
  const start = auxv.get('AT_SYSINFO_EHDR');
  const mapping = start ? memory.regionAt(start) : undefined;
  return start && mapping ? [{ path: '[vdso]', start, end: mapping.end, image: readLoadedImage(memory, start) }] : [];
}

function overlaps(a: Extent, b: Extent): boolean {
  return a.start < b.end && b.start < a.end;
}

/** What a mapping holds, where its permissions are not recorded, or mislead: Solaris makes data executable. */
function kindOf(mapping: Mapping, { image, parts }: Found): Mapping['kind'] {
  const { permissions } = mapping;
  if (permissions === undefined) {
    const isCode =
      image?.loads.some((load) => load.permissions[2] === 'x' && overlaps(load, mapping)) ||
      parts?.some((part) => part.isHole && overlaps(part, mapping));
    return isCode ? 'code' : undefined;
  }
  if (permissions !== 'rwx' || !image?.loads.some((load) => load.permissions === 'r-x')) return undefined;
  return image.loads.find((load) => overlaps(load, mapping))?.permissions[1] === 'w' ? 'data' : undefined;
}

/** The kernel leaves the gaps in a program and in the dynamic linker unmapped, so a stack or a file can land there. */
function strangersIn(memory: Memory, { path, start, end, image, parts }: Found): Extent[] {
  if (parts) return uncovered({ start, end }, parts);
  const { regions } = memory;
  const isListed = memory.regionAt(start)?.path !== undefined;
  function isOwn(mapping: Mapping): boolean {
    if (mapping.path === path || (!isListed && mapping.permissions === '---')) return true;
    return image ? image.loads.some((load) => overlaps(load, mapping)) : !isListed;
  }
  return regions
    .slice(indexAtOrBelow(regions, start) + 1, indexAtOrBelow(regions, end - 1n) + 1)
    .filter((mapping) => !isOwn(mapping))
    .map((mapping) => ({ start: mapping.start, end: mapping.end }));
}

/** A module ends where the next begins, although on OpenBSD for the i386 its data lies far beyond. */
function cutAt(module: Found, limit: bigint): Found {
  const parts = module.parts?.flatMap((part) =>
    !part.isHole ? part : part.start < limit ? { ...part, end: least(part.end, limit) } : [],
  );
  const last = parts?.findLast(({ start }) => start < limit);
  return { ...module, parts, end: least(last?.end ?? limit, limit) };
}

function inOrder(modules: readonly Found[]): Found[] {
  const found: Found[] = [];
  for (const module of modules.toSorted(byStart)) {
    const previous = found.at(-1);
    if (previous?.start === module.start) continue;
    if (previous && previous.end > module.start) found[found.length - 1] = cutAt(previous, module.start);
    found.push({ ...module, end: most(module.end, module.start + 1n) });
  }
  return found;
}

/** The list of files comes first. It misses a module that was moved to anonymous memory, or whose path was not known. */
function allModules(memory: Memory, { files, auxv }: Reading, process: Process, hasCompleteMap: boolean): Found[] {
  const inFiles = runsOfOnePath(files).flatMap((run) => modulesInRun(memory, run, auxv));
  const listed = inOrder([...vdso(memory, auxv), ...inFiles]);
  const isStrayCode = ({ start, permissions }: Mapping): boolean =>
    permissions?.[2] === 'x' && permissions[1] !== 'w' && start < KERNEL_HALF && !extentAt(listed, start);
  if (inFiles.length > 0 && !memory.regions.some(isStrayCode)) return listed;
  const isNew = (module: Found): boolean =>
    (listed[indexAtOrBelow(listed, module.end - 1n)]?.end ?? 0n) <= module.start;
  const linked = linkedModules(memory, auxv, process, hasCompleteMap);
  return inOrder([...listed, ...(inFiles.length > 0 ? linked.filter(isNew) : linked)]);
}

export function findModules(
  memory: Memory,
  reading: Reading,
  process: Process,
  hasCompleteMap: boolean,
): { modules: Module[]; mappings: Mapping[]; listsAllModules: boolean } {
  const found = allModules(memory, reading, process, hasCompleteMap);
  if (found.length > MAX_MODULES) throw overLimit(found.length, 'module', MAX_MODULES);
  const entry = reading.auxv.get('AT_ENTRY');
  const modules = found.map((module) => ({
    path: module.path,
    start: module.start,
    end: module.end,
    buildId: module.image?.buildId,
    package: module.image?.package,
    isProgram: entry === undefined ? module.isProgram === true : contains(module, entry),
    strangers: strangersIn(memory, module),
  }));
  const parts = found.flatMap(({ path, parts = [] }) =>
    parts.map(({ start, end, permissions }) => ({ start, end, permissions, path })),
  );
  const mappings = (parts.length > 0 ? withMappedFiles(memory.regions, parts) : memory.regions).map((mapping) => {
    const module = extentAt(found, mapping.start);
    const kind = module && kindOf(mapping, module);
    return kind ? { ...mapping, kind } : mapping;
  });
  const listsAllModules = found.some(({ parts }) => parts?.[0]?.permissions !== undefined);
  return { modules, mappings, listsAllModules };
}

/** The path that was given to exec can be a script's, or a descriptor's. The program then runs under another name. */
export function executableOf({ executable, argv }: Process, modules: readonly Module[]): string | undefined {
  const program = modules.find(({ isProgram }) => isProgram);
  if (executable === undefined || !program) return executable;
  const names = [pathOnDisk(program), argv?.[0]?.text ?? ''].map(baseName);
  return names.includes(baseName(executable)) ? executable : pathOnDisk(program);
}
