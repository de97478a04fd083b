import { byStart, contains, type Extent, extentAt, indexAtOrBelow, most } from '../../bytes/sorted';
import { hasElfMagic } from '../../elf/header';
import { type LoadedImage, movedTo, readLoadedImage } from '../../elf/loaded-image';
import type { AddressSpace } from '../../model/address-space';
import type { Module } from '../../model/core';
import type { Mapping } from '../../model/region';
import type { Auxv } from './auxv';
import type { MappedFile, Reading } from './dialect';
import { type Link, readLinkMap } from './link-map';

type Memory = AddressSpace<Mapping>;

interface Found extends Extent {
  readonly path: string;
  readonly image?: LoadedImage;
}

const LIBRARY_NAME = /\.so(\.\d+)*( \(deleted\))?$/;
/** How many mappings one image is taken to span, at the most, when its headers were not dumped. */
const MAX_IMAGE_MAPPINGS = 8;

function mayExecute(memory: Memory, address: bigint): boolean {
  const mapping = memory.regionAt(address);
  return mapping !== undefined && mapping.permissions?.[2] !== '-';
}

/** A program that reads an ELF file maps it too, but not as the file's headers ask. */
function isLoaded(memory: Memory, { loads }: LoadedImage): boolean {
  return loads.every(
    ({ start, end, permissions }) => start === end || permissions[2] !== 'x' || mayExecute(memory, start),
  );
}

function runsOfOnePath(files: readonly MappedFile[]): MappedFile[][] {
  const runs: MappedFile[][] = [];
  for (const file of [...files].sort(byStart)) {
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
  if (!isCode && !LIBRARY_NAME.test(path) && !run.some(({ start }) => mayExecute(memory, start))) return [];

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

/** An image whose dynamic section, or some other part, is known to lie at `inside`. */
function imageAround(memory: Memory, path: string, inside: bigint, likelyStart?: bigint): Found | undefined {
  const { regions } = memory;
  const last = indexAtOrBelow(regions, inside);
  const holder = memory.regionAt(inside);
  if (!holder) return undefined;
  const below = regions.slice(Math.max(0, last - MAX_IMAGE_MAPPINGS), last + 1).reverse();
  for (const { start } of below) {
    const image = readLoadedImage(memory, start);
    if (image && contains(image, inside) && isLoaded(memory, image)) return { path, start, end: image.end, image };
  }
  const stated = likelyStart === undefined || likelyStart > inside ? undefined : memory.regionAt(likelyStart);
  const start = (stated ?? below.find(({ permissions }) => permissions?.[2] === 'x'))?.start;
  // Once relocated, the dynamic section is made read-only, and the writable data follows it.
  const next = regions[last + 1];
  const hasData = holder.permissions === 'r--' && next?.start === holder.end && next.permissions?.[1] === 'w';
  return start === undefined ? undefined : { path, start, end: hasData ? next.end : holder.end };
}

function modulesFromLinker(memory: Memory, auxv: Auxv, programPath: string | undefined): Found[] {
  const inProgram = auxv.get('AT_PHDR') ?? memory.regions[0]?.start;
  if (inProgram === undefined) return [];
  const [program, ...libraries] = readLinkMap(memory, inProgram);
  const nameOf = ({ path, bias }: Link): string =>
    path || (bias === auxv.get('AT_BASE') ? '[dynamic linker]' : '[unnamed]');
  const inside = program?.dynamic ?? auxv.get('AT_ENTRY');
  const path = programPath ?? (program?.path || '[program]');
  return [
    inside === undefined ? undefined : imageAround(memory, path, inside, auxv.get('AT_PHDR')),
    ...libraries.map((link) => imageAround(memory, nameOf(link), link.dynamic, link.bias || undefined)),
  ].filter((found) => found !== undefined);
}

function vdso(memory: Memory, auxv: Auxv): Found[] {
  const start = auxv.get('AT_SYSINFO_EHDR');
  const mapping = start ? memory.regionAt(start) : undefined;
  return start && mapping ? [{ path: '[vdso]', start, end: mapping.end, image: readLoadedImage(memory, start) }] : [];
}

function overlaps(a: Extent, b: Extent): boolean {
  return a.start < b.end && b.start < a.end;
}

/** A mapping with no segment has no recorded permissions, but its module's headers tell code from data. */
function withKinds(mappings: readonly Mapping[], found: readonly Found[]): Mapping[] {
  return mappings.map((mapping) => {
    const loads = mapping.permissions === undefined ? extentAt(found, mapping.start)?.image?.loads : undefined;
    const isCode = loads?.some((load) => load.permissions[2] === 'x' && overlaps(load, mapping));
    return isCode ? { ...mapping, kind: 'code' } : mapping;
  });
}

/** The kernel leaves the gaps in a program and in the dynamic linker unmapped, so a stack or a file can land there. */
function strangersIn(memory: Memory, { path, start, end, image }: Found): Extent[] {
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

export function findModules(
  memory: Memory,
  { files, auxv }: Reading,
  programPath: string | undefined,
): { modules: Module[]; mappings: Mapping[] } {
  const listed =
    files.length > 0
      ? runsOfOnePath(files).flatMap((run) => modulesInRun(memory, run, auxv))
      : modulesFromLinker(memory, auxv, programPath);
  const found: Found[] = [];
  for (const module of [...vdso(memory, auxv), ...listed].sort(byStart)) {
    const previous = found.at(-1);
    if (previous?.start === module.start) continue;
    if (previous && previous.end > module.start) found[found.length - 1] = { ...previous, end: module.start };
    found.push({ ...module, end: most(module.end, module.start + 1n) });
  }
  const entry = auxv.get('AT_ENTRY') ?? -1n;
  const modules = found.map(({ image, ...module }) => ({
    ...module,
    buildId: image?.buildId,
    isProgram: contains(module, entry),
    strangers: strangersIn(memory, { ...module, image }),
  }));
  return { modules, mappings: withKinds(memory.regions, found) };
}
