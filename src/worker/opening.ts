/** From what was dropped to one core, or to a choice of several. */
import { isWrapped, type Progress } from '../bytes/archives';
import { messageOf, Refusal } from '../bytes/refusal';
import { printable } from '../bytes/text';
import type { Spill } from '../bytes/unpack/spill';
import { noCoreMessage, openMember } from '../formats/members';
import type { Core } from '../model/core';
import { coresInFolders, hasCoreName, isCore } from './dropped-files';
import type { OpenFile } from './sources';
import { filesIn } from './unwrapping';

export const MAX_REASONS = 3;

export interface Opening {
  /** Everything, unwrapped. */
  readonly files: readonly OpenFile[];
  /** The core, or the cores to choose from, which may still be wrapped. None, if `refusal` says why. */
  readonly cores: readonly OpenFile[];
  readonly refusal?: string;
}

export interface Unwrapper {
  readonly spill: Spill;
  onProgress(progress: Progress): void;
}

export function coreOf(file: OpenFile, as?: string): Core {
  return openMember({ damage: [], isFound: false, ...file }, as);
}

/** The first named file that is a core, or else the cores in archives, or else those in folders. */
export async function findCores(
  dropped: readonly OpenFile[],
  as: string | undefined,
  { spill, onProgress }: Unwrapper,
): Promise<Opening> {
  const files: OpenFile[] = [];
  const reasons: string[] = [];
  function refuse(file: OpenFile, error: unknown): void {
    if (!(error instanceof Refusal)) throw error;
    reasons.push(printable(dropped.length > 1 ? `${file.name}: ${messageOf(error)}` : messageOf(error)));
  }
  for (const file of dropped) {
    try {
      for (const inner of file.isFound || as === 'raw' ? [file] : await filesIn(file, spill, onProgress))
        files.push(inner);
    } catch (error) {
      refuse(file, error);
    }
  }

  const named = files.filter(({ isFound }) => !isFound);
  const first = named.find((file) => as !== undefined || isCore(file));
  const members = files.filter(({ origin, isFound }) => origin && isFound);
  const inFolders = files.filter(({ origin, isFound }) => !origin && isFound);
  const ways = [
    () => (first ? [first] : []),
    () => members.filter(isCore),
    () => coresInFolders(inFolders),
    () => inFolders.filter((file) => hasCoreName(file) && isWrapped(file.source)),
  ];
  for (const way of ways) {
    const cores = way();
    if (cores.length > 0) return { files, cores };
  }

  for (const file of named.slice(0, MAX_REASONS)) {
    try {
      coreOf(file);
    } catch (error) {
      refuse(file, error);
    }
  }
  const otherwise =
    inFolders.length > 0
      ? 'This folder holds no core. Drop a core first, or with it.'
      : noCoreMessage(members.map((file) => ({ damage: [], ...file, isFound: true })));
  return { files, cores: [], refusal: reasons.slice(0, MAX_REASONS).join('\n') || printable(otherwise) };
}
