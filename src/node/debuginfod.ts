/** Fetches from debuginfod servers, through the cache. */
import { closeSync, openSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { finished } from '../bytes/lazy';
import { messageOf, Refusal } from '../bytes/refusal';
import { DEFAULT_LIMITS, download } from '../debuginfod/download';
import { serverAt, type Want } from '../debuginfod/protocol';
import { fetchAll, fromServers, lossNotes, type Reply, type Tally } from '../debuginfod/queue';
import { type Case, withFiles, withNotes } from '../engine';
import { asFetched, faultOf, wantsOf } from '../engine/fetching';
import type { OpenFile } from '../engine/open-file';
import type { LocalDisk } from './disk';
import { cachePath, makeRoomFor, markUsed, PARTIAL, sharedPaths, trimCache } from './fetch-cache';
import type { LocalCase } from './local-core';
import { errorCode } from './local-file';

/** Each is an address, several with spaces between them, or `env` for those of `DEBUGINFOD_URLS`. */
export function serversOf(given: readonly string[]): string[] {
  const words = (text: string): string[] => text.split(/\s+/).filter(Boolean);
  return given.flatMap((each) => {
    // The variable can also hold words that are for elfutils alone.
    const own =
      each === 'env' ? words(process.env.DEBUGINFOD_URLS ?? '').filter((word) => /^https?:/i.test(word)) : words(each);
    if (own.length === 0)
      throw new Refusal(each === 'env' ? 'DEBUGINFOD_URLS names no server.' : 'No server is named.');
    return own.map(serverAt);
  });
}

let partials = 0;

/** Where the cache cannot be written, a file lasts for this run alone. */
function openPartial(want: Want): { path: string; descriptor: number; isCached: boolean } {
  const ending = `.${process.pid}-${partials++}${PARTIAL}`;
  try {
    makeRoomFor(cachePath(want));
    return {
      path: cachePath(want) + ending,
      descriptor: openSync(cachePath(want) + ending, 'wx', 0o600),
      isCached: true,
    };
  } catch {
    const path = join(tmpdir(), `coreloupe${ending}`);
    return { path, descriptor: openSync(path, 'wx', 0o600), isCached: false };
  }
}

function checked(want: Want, file: OpenFile | undefined, disk: LocalDisk): Reply<OpenFile> {
  const reason = file ? faultOf(want, file) : 'What came cannot be read';
  if (file && reason === undefined) return { file: asFetched(want, { ...file, diskPath: undefined }) };
  if (file) disk.close(file);
  return { kind: 'other', reason: reason ?? '' };
}

async function downloaded(
  server: string,
  want: Want,
  disk: LocalDisk,
  onBytes: (count: number) => void,
): Promise<Reply<OpenFile>> {
  const limits = {
    stallSeconds: Math.max(0, Number(process.env.DEBUGINFOD_TIMEOUT)) || DEFAULT_LIMITS.stallSeconds,
    maxSize: Math.max(0, Number(process.env.DEBUGINFOD_MAXSIZE)) || DEFAULT_LIMITS.maxSize,
  };
  let partial: ReturnType<typeof openPartial> | undefined;
  const opened = (): NonNullable<typeof partial> => {
    partial ??= openPartial(want);
    return partial;
  };
  try {
    const failure = await download(server, want, limits, (bytes) => {
      writeFileSync(opened().descriptor, bytes);
      onBytes(bytes.length);
    });
    if (failure) return failure;
    const reply = checked(want, disk.open(opened().path), disk);
    if ('file' in reply && opened().isCached) renameSync(opened().path, cachePath(want));
    return reply;
  } catch (error) {
    if (!errorCode(error)) throw error;
    const place = partial ? dirname(dirname(partial.path)) : tmpdir();
    return {
      kind: 'other',
      reason: `It could not be written to ${partial?.isCached ? place : tmpdir()} (${messageOf(error).split(',')[0]})`,
    };
  } finally {
    if (partial) {
      closeSync(partial.descriptor);
      rmSync(partial.path, { force: true });
    }
  }
}

/** A file from a cache is checked like one from a server. */
export function fileGetter(
  servers: readonly string[],
  disk: LocalDisk,
  onBytes: (count: number) => void = () => undefined,
): (want: Want) => Promise<Reply<OpenFile>> {
  const fromServer = fromServers(servers, (server, want) => downloaded(server, want, disk, onBytes));
  return async (want) => {
    markUsed(cachePath(want));
    for (const path of [cachePath(want), ...sharedPaths(want)].filter(disk.regularFile)) {
      const reply = checked(want, disk.open(path), disk);
      // An empty file is how elfutils remembers a 404.
      if ('file' in reply && reply.file.source.size > 0) return reply;
      if ('file' in reply) disk.close(reply.file);
    }
    return fromServer(want);
  };
}

export interface FetchOptions {
  readonly withSources: boolean;
  onProgress?(tally: Tally, bytes: number): void;
}

export async function withFetched(
  { known: first, disk }: LocalCase,
  servers: readonly string[],
  options: FetchOptions,
): Promise<Case> {
  let [known, bytes] = [first, 0];
  let last: Tally = { fetched: 0, total: 0, losses: [] };
  const { losses } = await fetchAll({
    wants: () => wantsOf(known, options),
    get: fileGetter(servers, disk, (count) => {
      bytes += count;
      options.onProgress?.(last, bytes);
    }),
    take(arrivals) {
      known = finished(
        withFiles(
          known,
          arrivals.map(({ file }) => file),
        ),
      );
      return [];
    },
    onTally(tally) {
      last = tally;
      options.onProgress?.(last, bytes);
    },
  }).finally(trimCache);
  return withNotes(
    known,
    lossNotes(losses).map((message) => ({ code: 'not-fetched', message })),
  );
}
