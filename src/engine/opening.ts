/** From the files that were given to one core, or to a choice of several. */
import { isWrapped } from '../bytes/archives';
import { byteSize } from '../bytes/notation';
import { messageOf, Refusal } from '../bytes/refusal';
import { baseName, printable, shellWords } from '../bytes/text';
import { noCoreMessage, openMember } from '../formats/members';
import type { Core } from '../model/core';
import type { Host, Work } from './host';
import type { OpenFile } from './open-file';
import { asPacked } from './pack/manifest';
import { coresInFolders, hasCoreName, isCore, isTree } from './sorting';
import { filesIn } from './unwrapping';

export const MAX_REASONS = 3;
const MAX_LISTED = 50;

export interface Opening {
  /** Everything, unwrapped. */
  readonly files: readonly OpenFile[];
  /** The core, or the cores to choose from, which may still be wrapped. None, if `refusal` says why. */
  readonly cores: readonly OpenFile[];
  readonly refusal?: string;
}

export function coreOf(file: OpenFile, as = file.as): Core {
  if (as === undefined && isTree(file))
    throw new Refusal('This is a package or a container image, not a core. Give it together with the core.');
  return openMember({ damage: [], isFound: false, ...file }, as);
}

/** The first named file that is a core, or else the cores in archives, or else those in folders. */
export function* findCores(given: readonly OpenFile[], as: string | undefined, host: Host): Work<Opening> {
  const files: OpenFile[] = [];
  const reasons: string[] = [];
  function refuse(file: OpenFile, error: unknown): void {
    if (!(error instanceof Refusal)) throw error;
    reasons.push(printable(given.length > 1 ? `${file.name}: ${messageOf(error)}` : messageOf(error)));
  }
  for (const file of asPacked(given)) {
    try {
      for (const inner of file.isFound || as === 'raw' ? [file] : yield* filesIn(file, host)) files.push(inner);
    } catch (error) {
      refuse(file, error);
    }
  }

  const named = files.filter(({ isFound }) => !isFound);
  const first = named.find((file) => !file.packedAs && (as !== undefined || isCore(file)));
  const members = files.filter(({ origin, isFound }) => origin && isFound);
  const inFolders = files.filter(({ origin, isFound }) => !origin && isFound);
  const ways = [
    () => (first ? [first] : []),
    () => files.filter(({ packedAs }) => packedAs === 'core'),
    () => members.filter(isCore),
    () => coresInFolders(inFolders, host),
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

/** For a host that cannot ask: the only core, or the member with this path or name. */
export function chosenCore({ files, cores, refusal }: Opening, wanted: string | undefined): OpenFile {
  const path = wanted?.replace(/^(\.?\/)+/, '').normalize();
  const exact = files.filter((file) => file.path.normalize() === path);
  // Of two members with one path, tar too takes the later.
  const [match, another] =
    path === undefined
      ? cores
      : exact.length > 0
        ? exact.slice(-1)
        : cores.filter((core) => core.name === path || baseName(core.path) === path);
  if (match && !another) return match;
  if (cores.length === 0) throw new Refusal(refusal);
  const list = cores
    .slice(0, MAX_LISTED)
    .map((core) => `${shellWords([core.path])} (${byteSize(core.source.size)})`)
    .join(', ');
  const trouble =
    wanted === undefined
      ? `It holds ${cores.length} cores`
      : `It holds ${match ? 'several cores' : 'nothing'} named ${wanted}`;
  throw new Refusal(`${trouble}. Choose one with --member: ${list}${cores.length > MAX_LISTED ? ', …' : ''}.`);
}
