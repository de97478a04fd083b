/** The modules that the dynamic linker's list and the auxiliary vector tell of. */
import { contains, indexAtOrBelow, least } from '../../bytes/sorted';
import { readLoadedImage } from '../../elf/loaded-image';
import type { Process } from '../../model/core';
import { uncovered } from '../../model/memory-layout';
import type { Mapping } from '../../model/region';
import type { Auxv } from './auxv';
import { type Found, isLoaded, type Memory, type Part } from './found-module';
import { type Link, readLinkMap } from './link-map';

const SMALLEST_PAGE = 4096n;
/** How many mappings one image is taken to span, at the most, when its headers were not dumped. */
const MAX_IMAGE_MAPPINGS = 8;
/** How much code a module is taken to have, at the most, where nothing says. */
const MAX_HOLE = 256n << 20n;
/** OpenBSD's ld.so lists no segments of its own, and on the i386 its data is too far away to bound its code. */
const LINKER_CODE_SIZE = 128n << 10n;

interface Clue extends Pick<Link, 'loads'> {
  readonly path: string;
  /** Its dynamic section, or some other part. */
  readonly inside: bigint;
  readonly likelyStart?: bigint;
}

/** Once relocated, the dynamic section is made read-only, and the writable data follows it. */
function endOfData(memory: Memory, holder: Mapping): bigint {
  const next = memory.regionAt(holder.end);
  return holder.permissions === 'r--' && next?.permissions?.[1] === 'w' ? next.end : holder.end;
}

function inMappings(memory: Memory, { path, inside, likelyStart }: Clue): Found | undefined {
  const holder = memory.regionAt(inside);
  if (!holder) return undefined;
  const last = indexAtOrBelow(memory.regions, inside);
  const below = memory.regions.slice(Math.max(0, last - MAX_IMAGE_MAPPINGS), last + 1).reverse();
  const stated = likelyStart === undefined ? undefined : memory.regionAt(likelyStart);
  for (const { start } of stated ? [stated, ...below] : below) {
    const image = readLoadedImage(memory, start);
    if (image && contains(image, inside) && isLoaded(memory, image)) return { path, start, end: image.end, image };
  }
  const start = (stated ?? below.find(({ permissions }) => permissions?.[2] === 'x'))?.start;
  return start === undefined ? undefined : { path, start, end: endOfData(memory, holder) };
}

/** With no data to mark its end, a module's code is taken to fill the hole that it starts in, if that is small. */
function endOfCode(memory: Memory, start: bigint, inside: bigint): bigint {
  const next = memory.regions[indexAtOrBelow(memory.regions, start) + 1]?.start ?? memory.limit;
  if (inside - start >= MAX_HOLE) return least(next, start + LINKER_CODE_SIZE);
  return next - start < MAX_HOLE ? next : (inside | (SMALLEST_PAGE - 1n)) + 1n;
}

/** The holes from a module's start to its data, and the data. */
function partsAcrossHoles(memory: Memory, start: bigint, inside: bigint): Part[] {
  const { regions } = memory;
  const holder = inside - start < MAX_HOLE ? memory.regionAt(inside) : undefined;
  if (!holder) return [{ start, end: endOfCode(memory, start, inside), isHole: true }];
  let index = indexAtOrBelow(regions, inside);
  for (let left = MAX_IMAGE_MAPPINGS; left > 0 && regions[index - 1]?.end === regions[index]?.start; left--) index--;
  const data = { start: regions[index]?.start ?? holder.start, end: endOfData(memory, holder) };
  const holes = uncovered({ start, end: data.start }, regions).slice(0, MAX_IMAGE_MAPPINGS);
  return [...holes.map((hole) => ({ ...hole, isHole: true })), data];
}

function moduleFrom(memory: Memory, clue: Clue, hasCompleteMap: boolean): Found | undefined {
  const { path, inside, likelyStart: start, loads } = clue;
  const startsInHole = !hasCompleteMap && start !== undefined && !memory.regionAt(start);
  const parts = loads ?? (startsInHole ? partsAcrossHoles(memory, start, inside) : []);
  const [first, last] = [parts[0], parts.at(-1)];
  return first && last ? { path, start: first.start, end: last.end, parts } : inMappings(memory, clue);
}

export function linkedModules(
  memory: Memory,
  auxv: Auxv,
  { executable, name }: Pick<Process, 'executable' | 'name'>,
  hasCompleteMap: boolean,
): Found[] {
  const [headers, linker] = [auxv.get('AT_PHDR'), auxv.get('AT_BASE')];
  const inProgram = headers || (auxv.get('AT_ENTRY') ?? memory.regions[0]?.start);
  if (inProgram === undefined) return [];
  const [program, ...libraries] = readLinkMap(memory, inProgram);
  function found(path: string, inside?: bigint, base?: bigint, loads?: Link['loads']): Found[] {
    if (inside === undefined) return [];
    const likelyStart = base && base <= inside ? base & -SMALLEST_PAGE : undefined;
    const clue = { path: memory.regionAt(inside)?.path ?? path, inside, likelyStart, loads };
    return [moduleFrom(memory, clue, hasCompleteMap) ?? []].flat();
  }
  const unnamed = (base: bigint): string => (base === linker ? '[dynamic linker]' : '[unnamed]');
  const modules = [
    ...found(
      executable || program?.path || name || '[program]',
      program?.dynamic ?? auxv.get('AT_ENTRY'),
      headers || program?.base,
      program?.loads,
    ).map((module) => ({ ...module, isProgram: true })),
    ...libraries.flatMap(({ path, base, dynamic, loads }) => found(path || unnamed(base), dynamic, base, loads)),
  ];
  const lacksLinker = linker && memory.regionAt(linker) && !modules.some(({ start }) => start === linker);
  return lacksLinker ? [...modules, ...found(unnamed(linker), linker, linker)] : modules;
}
