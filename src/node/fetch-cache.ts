/** Where fetched files are kept between runs. Past its bound, those that were used longest ago go. */
import { mkdirSync, readdirSync, rmdirSync, rmSync, statSync, utimesSync } from 'node:fs';
import { homedir } from 'node:os';
import { dirname, join } from 'node:path';
import { sha256 } from '../bytes/sha256';
import { memorySource } from '../bytes/source';
import type { Request } from '../debuginfod/protocol';

const DEFAULT_MEGABYTES = 4000;
/** A file that is still being written has been touched since. */
const ABANDONED_MS = 3_600_000;
export const PARTIAL = '.partial';

const cacheHome = (): string => process.env.XDG_CACHE_HOME || join(homedir(), '.cache');
const folder = (): string => join(cacheHome(), 'coreloupe', 'debuginfod');

export function cacheBound(): number {
  const stated = process.env.CORELOUPE_CACHE_MB ?? '';
  return 1e6 * (/^\d+(\.\d+)?$/.test(stated) ? Number(stated) : DEFAULT_MEGABYTES);
}

export function cachePath({ buildId, kind, path = '' }: Request): string {
  const name = kind === 'source' ? `source-${sha256(memorySource(new TextEncoder().encode(path))).slice(0, 32)}` : kind;
  return join(folder(), buildId, name);
}

function namesIn(path: string): string[] {
  try {
    return readdirSync(path);
  } catch {
    return [];
  }
}

/** Where GDB, and any other user of elfutils' client, may have it. Those are only ever read. */
export function sharedPaths({ buildId, kind, path = '' }: Request): string[] {
  const stated = process.env.DEBUGINFOD_CACHE_PATH;
  const roots = stated
    ? [stated]
    : [join(cacheHome(), 'debuginfod_client'), join(homedir(), '.debuginfod_client_cache')];
  // Older clients write each slash twice, and newer ones put a hash in front.
  const isSource = (name: string): boolean =>
    name.replace(/^source(-[\da-f]{8}-)?/, '').replace(/#+/g, '#') === path.replace(/[/#]+/g, '#');
  return roots.flatMap((root) =>
    namesIn(join(root, buildId))
      .filter((name) => (kind === 'source' ? isSource(name) : name === kind))
      .map((name) => join(root, buildId, name)),
  );
}

export function makeRoomFor(path: string): void {
  mkdirSync(dirname(path), { recursive: true, mode: 0o700 });
}

/** Another run may be at work in the cache, and it may be read-only. Neither is worth a failure. */
function ifPossible(act: () => void): void {
  try {
    act();
  } catch {
    // See above.
  }
}

export function markUsed(path: string): void {
  ifPossible(() => utimesSync(path, new Date(), new Date()));
}

export function trimCache(): void {
  const folders = namesIn(folder()).map((id) => join(folder(), id));
  const files: { path: string; size: number; mtimeMs: number }[] = [];
  for (const path of folders.flatMap((each) => namesIn(each).map((name) => join(each, name))))
    ifPossible(() => files.push(Object.assign(statSync(path), { path })));
  let total = 0;
  for (const { path, size, mtimeMs } of files.sort((a, b) => b.mtimeMs - a.mtimeMs)) {
    const isPartial = path.endsWith(PARTIAL);
    if (isPartial ? Date.now() - mtimeMs > ABANDONED_MS : total + size > cacheBound()) ifPossible(() => rmSync(path));
    else if (!isPartial) total += size;
  }
  for (const each of folders) ifPossible(() => rmdirSync(each));
}
