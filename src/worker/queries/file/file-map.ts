/** The whole file as a row of blocks, and the offsets by which its parts lead to each other. */
import { counted } from '../../../bytes/notation';
import { leafFields } from '../../../bytes/struct';
import type { Core } from '../../../model/core';
import { solidSections } from '../../../model/gaps';
import type { RegionKind } from '../../../model/region';
import type { Section, Span } from '../../../model/section';

export interface MapBlock extends Span {
  readonly name: string;
  readonly look: RegionKind | 'structure' | 'gap' | 'cut-off';
  /** Of its first section. What was cut off has none. */
  readonly key?: string;
}

/** The field at `from` holds the offset `to`. */
export interface MapLink {
  readonly from: number;
  readonly to: number;
}

export interface FileMap {
  /** In order, with each byte in exactly one. */
  readonly blocks: readonly MapBlock[];
  readonly links: readonly MapLink[];
  readonly manualPage: string;
}

const [MAX_IN_RUN, MAX_BLOCKS] = [24, 64];
const [MAX_LINKING_SECTIONS, MAX_LINKS] = [48, 96];

function joined(blocks: readonly MapBlock[], limit: number): MapBlock[] {
  const step = Math.ceil(blocks.length / limit);
  return blocks.flatMap((first, index) => {
    if (index % step > 0) return [];
    const run = blocks.slice(index, index + step);
    const { name, look } = run.reduce((largest, each) => (each.size > largest.size ? each : largest));
    const others = run.length > 1 ? ` and ${counted(run.length - 1, 'neighbour')}` : '';
    return { ...first, name: name + others, look, size: run.reduce((sum, { size }) => sum + size, 0) };
  });
}

function blocksOf({ source, statedSize }: Core, roots: readonly Section[]): MapBlock[] {
  const runs: MapBlock[][] = [];
  let [at, lastRoot] = [0, -1];
  for (const { section, key } of solidSections(roots).sort((a, b) => a.section.offset - b.section.offset)) {
    const end = Math.min(source.size, section.offset + section.size);
    if (end <= at || section.offset > at) continue;
    const root = Number.parseInt(key, 10);
    if (root !== lastRoot) runs.push([]);
    const look = section.kind ?? (section.isGap ? 'gap' : 'structure');
    runs.at(-1)?.push({ name: section.name, look, key, offset: at, size: end - at });
    [at, lastRoot] = [end, root];
  }
  const held = joined(
    runs.flatMap((run) => joined(run, MAX_IN_RUN)),
    MAX_BLOCKS,
  );
  return statedSize > at ? [...held, { name: 'Cut off', look: 'cut-off', offset: at, size: statedSize - at }] : held;
}

function linksOf(sections: readonly Section[], limit: number): MapLink[] {
  return sections
    .slice(0, MAX_LINKING_SECTIONS)
    .flatMap(({ fields, children, kind }) => [
      ...leafFields(kind ? [] : (fields?.() ?? [])).flatMap(({ offset, link }) =>
        link?.space === 'file' && link.position < limit ? { from: offset, to: Number(link.position) } : [],
      ),
      ...linksOf(children?.() ?? [], limit),
    ]);
}

const MANUAL_PAGES = /^(aix|elf|esp-idf|mach-o|minidump|netbsd-aout|sco|unix)/;

export function fileMap(core: Core, roots: readonly Section[]): FileMap {
  const page = MANUAL_PAGES.exec(core.format.name)?.[0];
  return {
    blocks: blocksOf(core, roots),
    links: linksOf(core.sections, core.statedSize).slice(0, MAX_LINKS),
    manualPage: page ? `formats/${page}` : 'formats',
  };
}
