/** Looks on this machine for the `.dwo` of a unit. */
import { closeSync, statSync } from 'node:fs';
import { basename, dirname, isAbsolute, join } from 'node:path';
import { lazy } from '../bytes/lazy';
import { Refusal } from '../bytes/refusal';
import { memorySource } from '../bytes/source';
import type { Core } from '../model/core';
import type { Skeleton } from '../symbols/dwarf/split';
import { matchFiles } from '../symbols/matching';
import { type SplitFinder, splitFileIn } from '../symbols/split-files';
import { DEBUG_FOLDER, type LocalBinary, localBinary, regularFile } from './find-binaries';
import type { LocalFile } from './local-file';
import { systemPath } from './system-path';

/** A smaller file is read at one go and closed, so that a scan of thousands does not run out of descriptors. */
const MAX_READ_WHOLE = 1 << 22;

function* placesOf(
  { name, folder = '' }: Skeleton,
  owners: readonly LocalBinary[],
  corePath: string,
  sysroot?: string,
): Generator<string> {
  const recorded = isAbsolute(name) ? name : join(folder, name);
  const paths = owners.flatMap(({ file }) => (file ? [file.path, regularFile(file.path) ?? file.path] : []));
  const folders = [...[...paths, corePath].map(dirname), sysroot ?? '.', '.', DEBUG_FOLDER];
  const places = [
    ...(sysroot === undefined ? [] : [join(sysroot, recorded)]),
    ...(isAbsolute(recorded) ? [recorded] : []),
    ...folders.flatMap((each) => [recorded, name, basename(name)].map((path) => join(each, path))),
  ];
  const seen = new Set<string>();
  for (const place of new Set(places)) {
    const real = regularFile(place);
    if (real !== undefined && !seen.has(real) && seen.add(real)) yield place;
  }
}

function opened(path: string): LocalBinary[] {
  try {
    const { name, file, source } = localBinary(path, true);
    if (source.size > MAX_READ_WHOLE) return [{ name, source, isFound: true }];
    try {
      return [{ name, source: memorySource(source.read(0, source.size)), isFound: true }];
    } finally {
      closeSync(file.descriptor);
    }
  } catch (error) {
    if (error instanceof Refusal) return [];
    throw error;
  }
}

export function splitFinder(corePath: string, sysroot?: string): SplitFinder {
  const large = new Map<string, LocalBinary[]>();
  return function* (skeleton, owners) {
    for (const path of placesOf(skeleton, owners, corePath, sysroot)) {
      const found = large.get(path) ?? opened(path);
      if (found.some(({ source }) => source.size > MAX_READ_WHOLE)) large.set(path, found);
      yield* found;
    }
  };
}

/** A program can name any path, so what is not split DWARF is refused. */
function onDemand(path: string): LocalFile {
  const { size, mtimeMs } = statSync(systemPath(path));
  const descriptor = lazy(() => {
    const binary = localBinary(path);
    if (splitFileIn(binary)) return binary.file.descriptor;
    closeSync(binary.file.descriptor);
    throw new Refusal(`${path}: This is not a .dwo file.`);
  });
  return {
    path,
    size,
    modified: mtimeMs,
    isOnDemand: true,
    get descriptor() {
      return descriptor();
    },
  };
}

/** The page cannot search, so it is told of every `.dwo` that there is. None is opened until it asks. */
export function splitFilesToServe(
  core: Core,
  binaries: readonly LocalBinary[],
  corePath: string,
  sysroot?: string,
): LocalFile[] {
  const paths = [...matchFiles(core, binaries).placements.values()].flatMap(({ split, parts }) => {
    const [owners, packages] = [parts.flatMap(({ file }) => file ?? []), split?.packages() ?? []];
    return (split?.skeletons() ?? [])
      .filter(({ id, name }) => name.endsWith('.dwo') && !packages.some((each) => each.has(id)))
      .flatMap((skeleton) => [...placesOf(skeleton, owners, corePath, sysroot)]);
  });
  return [...new Set(paths)].map(onDemand);
}
