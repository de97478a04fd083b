import { type Extent, most } from '../bytes/sorted';

import type { AddressSpace } from '../model/address-space';
import type { Package } from '../model/package';
import type { Mapping } from '../model/region';
import { MAX_HEADER_SIZE, readElfHeader } from './header';
import { buildIdIn, packageIn } from './notes';
import { PT_LOAD, PT_NOTE, permissionsOf, readSegments } from './segments';

const SMALLEST_PAGE = 4096n;
const MAX_TABLE_SIZE = 1 << 16;
const MAX_NOTE_SEGMENTS = 16;

/** An executable or library as it lay in memory, known from its dumped first page. */
export interface LoadedImage extends Extent {
  readonly loads: readonly (Extent & { readonly permissions: string })[];
  readonly buildId?: string;
  readonly package?: Package;
}

export function readLoadedImage(memory: AddressSpace<Mapping>, start: bigint): LoadedImage | undefined {
  const { header, abi } = readElfHeader(memory.readAvailable(start, MAX_HEADER_SIZE)) ?? {};
  if (!header || abi?.wordSize !== memory.abi.wordSize) return undefined;
  const tableSize = Math.min(header.e_phnum * header.e_phentsize, MAX_TABLE_SIZE);
  const segments = readSegments(memory.slice(start + header.e_phoff, tableSize), header.e_phentsize);
  const first = segments.find(({ p_type }) => p_type === PT_LOAD);
  if (!first) return undefined;

  const bias = start - (first.p_vaddr - first.p_offset);
  const loads = segments
    .filter(({ p_type }) => p_type === PT_LOAD)
    .map(({ p_vaddr, p_memsz, p_flags }) => ({
      start: p_vaddr + bias,
      end: p_vaddr + bias + p_memsz,
      permissions: permissionsOf(p_flags),
    }));
  const highest = loads.reduce((end, load) => most(end, load.end), start);
  const end = (highest + SMALLEST_PAGE - 1n) & -SMALLEST_PAGE;
  const notes = segments
    .filter(({ p_type }) => p_type === PT_NOTE)
    .slice(0, MAX_NOTE_SEGMENTS)
    .map(
      ({ p_vaddr, p_filesz, p_align }) =>
        [
          memory.readAvailable(p_vaddr + bias, Math.min(Number(p_filesz), MAX_TABLE_SIZE)),
          memory.abi,
          p_align,
        ] as const,
    );
  const [buildId, own] = [
    notes.map((each) => buildIdIn(...each)).find(Boolean),
    notes.map((each) => packageIn(...each)).find(Boolean),
  ];
  return { start, end, loads, buildId, package: own };
}

/** The same image, had its first page been mapped at `start`. */
export function movedTo(image: LoadedImage, start: bigint): LoadedImage {
  const moved = <T extends Extent>(part: T): T => ({
    ...part,
    start: part.start - image.start + start,
    end: part.end - image.start + start,
  });
  return { ...moved(image), loads: image.loads.map(moved) };
}
