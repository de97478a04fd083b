/** Which of the files at hand is the source that the debug information names. */

import { md5 } from '@noble/hashes/legacy.js';
import { attached } from '../bytes/lazy';
import { hexBytes } from '../bytes/notation';
import { Refusal } from '../bytes/refusal';
import { MAX_SOURCE_SIZE } from '../bytes/text-file';
import { withoutDots } from '../bytes/trees/paths';
import type { Core } from '../model/core';
import { libraryOf } from '../runtimes/own-frames';
import { backtrace } from '../unwind/backtrace';
import { lookupAddress } from '../unwind/by-table';
import type { OpenFile } from './open-file';

const MAX_THREADS = 256;
const MAX_COMPARED = 8;
const [CR, LF] = [13, 10];
/** What browsers and file managers add to the name of a second copy. */
const COPY_MARK = /( ?\(\d+\)| (- )?copy( \(?\d+\)?)?| \(copy\))(?=\.[^.]+$)/i;

export interface RecordedFile {
  readonly file: string;
  readonly md5?: string;
  /** Where it is given, the file of another of its frames is not taken for this one. */
  readonly core?: Core;
}

export interface FrameSource extends RecordedFile {
  /** Of the first frame that is in it. */
  readonly address: bigint;
  /** Whether that frame may be the program's own, and not a runtime's. */
  readonly isOwn: boolean;
}

/** The files that frames are in. Unwinding takes time, so only the first threads count. */
export const recordedSources = attached((core: Core): readonly FrameSource[] => {
  const sources = new Map<string, FrameSource>();
  for (const thread of core.binaries?.some(({ files }) => files.length > 0) ? core.threads.slice(0, MAX_THREADS) : [])
    for (const frame of backtrace(core, thread).frames) {
      const { file, md5 } = frame.place;
      if (!file || sources.has(file)) continue;
      const isOwn = !libraryOf(core, frame);
      sources.set(file, { file, md5, core, address: lookupAddress(frame), isOwn });
    }
  return [...sources.values()];
});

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

/** The name, and then the folders from the innermost. */
function partsOf(path: string): string[] {
  return withoutDots(path.normalize().split(/[\\/]/)).reverse();
}

function sharedFolders(one: string, other: string): number {
  const [[, ...ones], [, ...others]] = [partsOf(one), partsOf(other)];
  return [...ones, undefined].findIndex((part, index) => part === undefined || part !== others[index]);
}

/** As `y/util.c` is not `x/util.c`, if frames are in both. */
function isAnothers({ path }: OpenFile, { file, core }: RecordedFile): boolean {
  const [shared, parts] = [sharedFolders(path, file), partsOf(file)];
  if (!core || !parts[shared + 1] || !partsOf(path)[shared + 1]) return false;
  return recordedSources(core).some(
    (other) => partsOf(other.file)[0] === parts[0] && sharedFolders(path, other.file) > shared,
  );
}

/**
 * The program was built somewhere else, so the best file has the recorded sum, or else the path that ends most like the
 * recorded one. Of equals it is the first, which is the newest.
 */
export function sourceFor(files: readonly OpenFile[], recorded: RecordedFile): OpenFile | undefined {
  const [name = ''] = partsOf(recorded.file);
  const folded = (text: string): string => (recorded.file.includes('\\') ? text.toLowerCase() : text);
  const isNamed = (own: string): boolean =>
    [own, own.replace(COPY_MARK, '')].some((each) => folded(each) === folded(name));
  const likeness = ({ path, isFound }: OpenFile): number =>
    2 * sharedFolders(path, recorded.file) + Number(!isFound || partsOf(path)[0] === name);
  const ranked = files.filter((file) => isNamed(file.name.normalize())).sort((a, b) => likeness(b) - likeness(a));
  const best = ranked.slice(0, MAX_COMPARED);
  return best.find((file) => hasSum(file, recorded.md5)) ?? best.find((file) => !isAnothers(file, recorded));
}
