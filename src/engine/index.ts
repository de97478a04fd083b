/** From files to an open core with its binaries. The worker, the command and the library all come this way. */
import { Refusal } from '../bytes/refusal';
import type { Core } from '../model/core';
import type { Warning } from '../model/warnings';
import { withBinaries } from '../symbols';
import { matchFiles } from '../symbols/matching';
import type { Host, Work } from './host';
import type { OpenFile } from './open-file';
import { chosenCore, coreOf, findCores } from './opening';
import { findBinaries } from './search/binaries';
import { searchTrees, sourcesInTrees, type Tree, treesOf } from './search/in-trees';
import { splitFinder } from './search/split-files';
import { binariesAmong, isSource, isTree } from './sorting';
import { asSysroot, filesIn } from './unwrapping';

/** A core, and all that has been given with it or since. */
export interface Case {
  readonly host: Host;
  readonly file: OpenFile;
  /** The format that it was read as, if that was not left to its look. */
  readonly as?: string;
  /** As its format read it, with no binaries. */
  readonly bare: Core;
  /** All that were tried, the newest first. Each of the core's own lists the ones that it uses. */
  readonly binaries: readonly OpenFile[];
  /** The binaries that came with other cores. */
  readonly kept: readonly OpenFile[];
  readonly trees: readonly Tree[];
  readonly sources: readonly OpenFile[];
  /** On files that could not be had. */
  readonly notes: readonly Warning[];
  readonly core: Core;
}

type Parts = Omit<Case, 'core'>;

const sourcesAmong = (files: readonly OpenFile[]): OpenFile[] => files.filter((file) => file.isFound || isSource(file));

/** Those that belong to this core, unless a file of that name came with it. */
function keptBinariesFor({ bare, binaries, kept }: Parts): OpenFile[] {
  if (kept.length === 0) return [];
  const { unused } = matchFiles(bare, [...binaries, ...kept]);
  const names = new Set(binaries.filter((file) => !unused.has(file)).map(({ name }) => name));
  return kept.filter((file) => !unused.has(file) && !names.has(file.name) && names.add(file.name));
}

function assembled(parts: Parts): Case {
  const { bare, trees, notes } = parts;
  const { search } = parts.host;
  let binaries = searchTrees(bare, parts.binaries, trees);
  if (search) binaries = searchTrees(bare, findBinaries(bare, binaries, search), trees);
  const all = [...binaries, ...keptBinariesFor({ ...parts, binaries })];
  const core = withBinaries(bare, all, search && splitFinder(search), (used) => [
    ...trees.flatMap((tree) => tree.warnings(used)),
    ...notes,
  ]);
  return { ...parts, binaries, core, sources: [...new Set([...parts.sources, ...sourcesInTrees(core, trees)])] };
}

interface Extras {
  readonly as?: string;
  /** Files that came with other cores. Nothing is said of those that do not belong to this one. */
  readonly kept?: readonly OpenFile[];
  /** A copy of the crashed machine's files: an image, a package or a tar archive. */
  readonly sysroot?: OpenFile;
}

export function* openCase(
  host: Host,
  file: OpenFile,
  others: readonly OpenFile[],
  { as = file.as, kept = [], sysroot }: Extras = {},
): Work<Case> {
  const bare = coreOf(file, as);
  const wrappers = [...others.filter(isTree), ...(sysroot ? [sysroot] : []), ...kept.filter(isTree)];
  return assembled({
    host,
    file,
    as,
    bare,
    binaries: binariesAmong(others, bare, host),
    kept: binariesAmong(kept, bare, host),
    trees: yield* treesOf(wrappers, bare, host),
    sources: sourcesAmong([...others, ...kept]),
    notes: [],
  });
}

export function* withFiles(known: Case, files: readonly OpenFile[]): Work<Case> {
  const { bare, host } = known;
  return assembled({
    ...known,
    binaries: [...binariesAmong(files, bare, host), ...known.binaries],
    trees: [...(yield* treesOf(files.filter(isTree), bare, host)), ...known.trees],
    sources: [...sourcesAmong(files), ...known.sources],
  });
}

export function withNotes(known: Case, notes: readonly Warning[]): Case {
  return notes.length > 0 ? assembled({ ...known, notes: [...known.notes, ...notes] }) : known;
}

function* about<T>({ diskPath, name }: OpenFile, work: Work<T>): Work<T> {
  try {
    return yield* work;
  } catch (error) {
    throw error instanceof Refusal ? new Refusal(`${diskPath ?? name}: ${error.message}`) : error;
  }
}

/** For a host that is told which file holds the core. A refusal names the file that it is about. */
export function* openNamed(
  host: Host,
  wrapped: OpenFile,
  companions: readonly OpenFile[],
  { member, ...extras }: Extras & { readonly member?: string },
): Work<Case> {
  const named: OpenFile[][] = [];
  for (const each of companions) named.push(yield* about(each, filesIn(each, host)));
  const sysroot = extras.sysroot && (yield* about(extras.sysroot, asSysroot(extras.sysroot, host)));
  function* open(): Work<Case> {
    const opening = yield* findCores([wrapped], extras.as, host);
    const file = chosenCore(opening, member);
    return yield* openCase(host, file, [...named.flat(), ...opening.files.filter((other) => other !== file)], {
      ...extras,
      sysroot,
    });
  }
  return yield* about(wrapped, open());
}
