import { counted, memorySize, withCommas } from '../bytes/notation';
import type { Extent } from '../bytes/sorted';
import { baseName } from '../bytes/text';
import { type Core, moduleAt } from '../model/core';
import type { Region, RegionKind } from '../model/region';

/** One block of the strip that shows the address space. */
export interface Band extends Extent {
  readonly kind: RegionKind;
  readonly label: string;
  /** Its share of the strip. Sizes differ by a million times, so it grows far slower than they do. */
  readonly weight: number;
}

interface Cluster {
  readonly key: string;
  readonly regions: Region[];
}

const MAX_BANDS = 48;

function sizeOf(regions: readonly Region[]): number {
  return regions.reduce((total, { start, end }) => total + Number(end - start), 0);
}

const THREAD_STACKS = 'thread stacks';
const ANONYMOUS: Readonly<Partial<Record<RegionKind, string>>> = { code: 'anonymous code', data: 'read-only' };

/** A module is one block up to its first writable part and another from there. Neighbouring stacks are one. */
function keyOf({ modules }: Core, { start, kind, label, permissions }: Region, previousKey?: string): string {
  const module = moduleAt(modules, start);
  if (module) {
    const data = `${baseName(module.path)} data`;
    return previousKey === data || (kind === 'data' && permissions?.[1] === 'w') ? data : baseName(module.path);
  }
  if (label === 'anonymous') return ANONYMOUS[kind] ?? label;
  return kind === 'stack' && !label.startsWith('[') ? THREAD_STACKS : label;
}

function nameOf({ key, regions }: Cluster): string {
  if (key === '') return counted(regions.length, 'region');
  if (key !== THREAD_STACKS) return key;
  return regions.length > 1 ? `${withCommas(regions.length)} ${key}` : (regions[0]?.label ?? key);
}

function bandOf({ key, regions }: Cluster): Band[] {
  const [first] = regions;
  if (!first) return [];
  const size = sizeOf(regions);
  const largest = regions.reduce((a, b) => (b.end - b.start > a.end - a.start ? b : a));
  const kind = key !== '' && regions.some((region) => region.kind === 'code') ? 'code' : largest.kind;
  const name = nameOf({ key, regions });
  const label = kind === 'heap' ? `${name} ${memorySize(size)}` : name;
  return [{ start: first.start, end: regions.at(-1)?.end ?? first.end, kind, label, weight: size ** 0.25 }];
}

/** Joins runs of clusters until few enough are left, keeping apart the largest and those that `mustStand`. */
function thinned(clusters: readonly Cluster[], mustStand: (region: Region) => boolean): readonly Cluster[] {
  if (clusters.length <= MAX_BANDS) return clusters;
  const bySize = clusters
    .map((cluster) => ({ cluster, size: sizeOf(cluster.regions) }))
    .sort((a, b) => b.size - a.size);
  const standing = new Set(bySize.slice(0, MAX_BANDS / 4).map(({ cluster }) => cluster));
  const result: Cluster[] = [];
  for (const cluster of clusters) {
    const previous = result.at(-1);
    if (standing.has(cluster) || cluster.regions.some(mustStand)) result.push(cluster);
    else if (previous?.key === '') for (const region of cluster.regions) previous.regions.push(region);
    else result.push({ key: '', regions: [...cluster.regions] });
  }
  return result;
}

export function addressSpaceBands(core: Core): Band[] {
  const clusters: Cluster[] = [];
  for (const region of core.memory.regions) {
    if (region.kind === 'reserved') continue;
    const previous = clusters.at(-1);
    const key = keyOf(core, region, previous?.key);
    if (previous?.key === key) previous.regions.push(region);
    else clusters.push({ key, regions: [region] });
  }
  const { pc, sp } = core.threads[0] ?? {};
  const marked = [pc, sp, core.modules.find(({ isProgram }) => isProgram)?.start].map(
    (address) => address && core.memory.regionAt(address),
  );
  return thinned(clusters, (region) => marked.includes(region)).flatMap(bandOf);
}
