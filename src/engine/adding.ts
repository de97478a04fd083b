/** Judges files that are offered to an open core. */
import { binaryAt } from '../model/core';
import { withBinaries } from '../symbols';
import { readExecutables } from '../symbols/executables';
import { isUnopenedSplit, splitFileIn } from '../symbols/split-files';
import type { Case } from '.';
import type { OpenFile } from './open-file';
import { coresInFolders } from './sorting';
import { recordedSources, sourceFor } from './source-files';

/** A folder with another crash in it shares libc with this one, but not the program. */
export function isAnotherCrash(files: readonly OpenFile[], { file: own, core, host }: Case): boolean {
  const isOpen = ({ name, source }: OpenFile): boolean => name === own.name && source.size === own.source.size;
  const program = binaryAt(core, core.entry ?? 0n)?.files ?? [];
  return !files.some((file) => isOpen(file) || program.includes(file)) && coresInFolders(files, host).length > 0;
}

function newBinaries(before: Case, after: Case): OpenFile[] {
  const known = new Set(before.binaries);
  return after.binaries.filter((file) => !known.has(file));
}

export function hasNewBinary(before: Case, after: Case): boolean {
  const used = new Set(after.core.binaries?.flatMap(({ files }) => files));
  return newBinaries(before, after).some((file) => used.has(file));
}

export function hasNewSource(before: Case, after: Case): boolean {
  const known = new Set(before.sources);
  const added = after.sources.filter((file) => !known.has(file));
  return added.length > 0 && recordedSources(after.core).some(({ file }) => sourceFor(added, { file }));
}

/** As it was, but with those of the files that can find their place later, such as a debug file ahead of its program. */
export function withUnplaced(before: Case, after: Case): Case {
  const unplaced = newBinaries(before, after).filter(
    (file) =>
      isUnopenedSplit(file) ||
      splitFileIn(file) ||
      readExecutables(file.source).some(({ isDebugOnly, loads }) => isDebugOnly || !loads?.length),
  );
  const trees = after.trees.filter((tree) => !before.trees.includes(tree));
  for (const tree of trees) tree.keepQuiet();
  return {
    ...before,
    trees: after.trees,
    binaries: [...before.binaries, ...unplaced.map((file) => ({ ...file, isFound: true }))],
  };
}

export function reasonsAgainst(before: Case, after: Case): string[] {
  const added = newBinaries(before, after);
  const names = [
    ...added,
    ...after.trees.filter((tree) => !before.trees.includes(tree)).map(({ wrapper }) => wrapper),
  ].map(({ name }) => name);
  // Only its program can tell that a split file is of another build.
  const alone = added.every(splitFileIn)
    ? []
    : withBinaries(before.bare, added).warnings.slice(before.bare.warnings.length);
  const together = after.core.warnings.filter(({ message }) => names.some((name) => message.includes(name)));
  return (alone.length > 0 ? alone : together).map(({ message }) => message);
}
