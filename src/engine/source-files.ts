/** Which of the files at hand is the source that the debug information names. */
import { md5 } from '@noble/hashes/legacy.js';
import { attached } from '../bytes/lazy';
import { hexBytes } from '../bytes/notation';
import { Refusal } from '../bytes/refusal';
import type { Core } from '../model/core';
import { backtrace } from '../unwind/backtrace';
import { lookupAddress } from '../unwind/by-table';
import type { OpenFile } from './open-file';

export const MAX_SOURCE_SIZE = 64_000_000;
const MAX_THREADS = 256;
const MAX_COMPARED = 8;
const [CR, LF] = [13, 10];
/** What browsers and file managers add to the name of a second copy. */
const COPY_MARK = /( ?\(\d+\)| (- )?copy( \(?\d+\)?)?| \(copy\))(?=\.[^.]+$)/i;

export interface RecordedFile {
  readonly file: string;
  readonly md5?: string;
}

export interface FrameSource extends RecordedFile {
  /** Of the first frame that is in it. */
  readonly address: bigint;
}

/** The files that frames are in. Unwinding takes time, so only the first threads count. */
export function recordedSources(core: Core, threadCount = MAX_THREADS): FrameSource[] {
  const sources = new Map<string, FrameSource>();
  for (const thread of core.binaries?.some(({ files }) => files.length > 0) ? core.threads.slice(0, threadCount) : [])
    for (const frame of backtrace(core, thread).frames) {
      const { file, md5 } = frame.place;
      if (file && !sources.has(file)) sources.set(file, { file, md5, address: lookupAddress(frame) });
    }
  return [...sources.values()];
}

/** A checkout on another system has other line ends, and the same lines. */
const sumsOf = attached(({ source }: OpenFile): string[] => {
  const bytes = source.read(0, source.size);
  const unix = bytes.filter((byte, at) => byte !== CR || bytes[at + 1] !== LF);
  const windows = new Uint8Array(2 * unix.length);
  let size = 0;
  for (const byte of unix) {
    if (byte === LF) windows[size++] = CR;
    windows[size++] = byte;
  }
  return [bytes, unix, windows.subarray(0, size)].map((each) => hexBytes(md5(each), ''));
});

/** Nothing, where that cannot be told. */
export function hasSum(file: OpenFile, sum: string | undefined): boolean | undefined {
  try {
    return sum === undefined || file.source.size > MAX_SOURCE_SIZE ? undefined : sumsOf(file).includes(sum);
  } catch (error) {
    if (error instanceof Refusal) return undefined;
    throw error;
  }
}

function partsOf(path: string): string[] {
  return path
    .normalize()
    .split(/[\\/]/)
    .filter((part) => part !== '.')
    .reverse();
}

/**
 * The program was built somewhere else, so the best file has the recorded sum, or else the path that ends most like the
 * recorded one. Of equals it is the first, which is the newest.
 */
export function sourceFor(files: readonly OpenFile[], recorded: RecordedFile): OpenFile | undefined {
  const [name = '', ...folders] = partsOf(recorded.file);
  const folded = (text: string): string => (recorded.file.includes('\\') ? text.toLowerCase() : text);
  const isNamed = (own: string): boolean =>
    [own, own.replace(COPY_MARK, '')].some((each) => folded(each) === folded(name));
  function likeness({ path, isFound }: OpenFile): number {
    const [own, ...around] = partsOf(path);
    const shared = [...around, undefined].findIndex((part, index) => part === undefined || part !== folders[index]);
    return 2 * shared + Number(!isFound || own === name);
  }
  const ranked = files.filter((file) => isNamed(file.name.normalize())).sort((a, b) => likeness(b) - likeness(a));
  return ranked.slice(0, MAX_COMPARED).find((file) => hasSum(file, recorded.md5)) ?? ranked[0];
}
