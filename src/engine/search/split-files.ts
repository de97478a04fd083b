/** Looks on the host's disk for the `.dwo` of a unit. */
import { Refusal } from '../../bytes/refusal';
import { memorySource } from '../../bytes/source';
import type { Skeleton } from '../../symbols/dwarf/split';
import { matchFiles } from '../../symbols/matching';
import type { SplitFinder } from '../../symbols/split-files';
import type { Case } from '..';
import type { Disk, Search } from '../host';
import type { OpenFile } from '../open-file';
import { DEBUG_FOLDER } from './binaries';
import { inSysroot } from './sysroot';

/** A smaller file is read at one go and closed, so that a scan of thousands does not run out of descriptors. */
const MAX_READ_WHOLE = 1 << 22;

type Owner = Pick<OpenFile, 'name' | 'diskPath'>;

function* placesOf({ name, folder = '' }: Skeleton, owners: readonly Owner[], search: Search): Generator<string> {
  const { disk, corePath, sysroot } = search;
  const { basename, dirname, isAbsolute, join } = disk.paths;
  const recorded = isAbsolute(name) ? name : join(folder, name);
  const paths = owners.flatMap(({ diskPath }) => (diskPath ? [diskPath, disk.regularFile(diskPath) ?? diskPath] : []));
  const folders = [...[...paths, corePath].map((path) => dirname(path)), sysroot ?? '.', '.', DEBUG_FOLDER];
  const places = [
    ...inSysroot(search, recorded),
    ...(isAbsolute(recorded) ? [recorded] : []),
    ...folders.flatMap((each) => [recorded, name, basename(name)].map((path) => join(each, path))),
  ];
  const seen = new Set<string>();
  for (const place of new Set(places)) {
    const real = disk.regularFile(place);
    if (real !== undefined && !seen.has(real) && seen.add(real)) yield place;
  }
}

export function openSplitFile(disk: Disk, path: string): OpenFile[] {
  const file = disk.open(path);
  if (!file || file.source.size > MAX_READ_WHOLE) return file ? [file] : [];
  try {
    return [{ ...file, source: memorySource(file.source.read(0, file.source.size)) }];
  } catch (error) {
    if (error instanceof Refusal) return [];
    throw error;
  } finally {
    disk.close(file);
  }
}

export function splitFinder(search: Search): SplitFinder {
  const large = new Map<string, OpenFile[]>();
  return function* (skeleton, owners) {
    for (const path of placesOf(skeleton, owners, search)) {
      const found = large.get(path) ?? openSplitFile(search.disk, path);
      if (found.some(({ source }) => source.size > MAX_READ_WHOLE)) large.set(path, found);
      yield* found;
    }
  };
}

/** For each unit that no package holds, the places on the disk that have a file of its name. None is opened. */
export function splitFilePlaces({ core, binaries, host: { search } }: Case): { id: Skeleton['id']; paths: string[] }[] {
  if (!search) return [];
  return [...matchFiles(core, binaries).placements.values()].flatMap(({ split, parts }) => {
    const [owners, packages] = [parts.flatMap(({ file }) => file ?? []), split?.packages() ?? []];
    return (split?.skeletons() ?? [])
      .filter(({ id, name }) => name.endsWith('.dwo') && !packages.some((each) => each.has(id)))
      .map((skeleton) => ({ id: skeleton.id, paths: [...placesOf(skeleton, owners, search)] }));
  });
}
