import { byStart } from '../bytes/sorted';
import { windowOf } from '../bytes/source';
import { baseName } from '../bytes/text';
import type { Supply } from '../model/address-space';
import type { NamedFile } from '../model/binary';
import { type Core, codeSpaceOf, moduleAt, pathOnDisk } from '../model/core';
import { type Warning, Warnings } from '../model/warnings';
import { damageWarnings } from './damaged-files';
import { dumpedExecutable } from './elf/dumped';
import { type Matching, matchFiles, ofAnotherBuild, place } from './matching';
import { contentOf, loadsOf, mainPart, type Placement, placed } from './placed';
import type { SplitFinder } from './split-files';

/** Only what the process could not have changed. A PDP-11's writable text is in its core. */
function suppliesOf(placement: Placement): Supply[] {
  const { executable, file } = mainPart(placement);
  if (!file || executable.isDebugOnly) return [];
  return loadsOf(executable)
    .filter(({ permissions }) => permissions[1] !== 'w')
    .map(({ start: linked, offset, fileSize }) => {
      const source = windowOf(contentOf(placement), offset, fileSize);
      const start = linked + placement.fit.codeBias;
      return { start, end: start + BigInt(source.size), source, name: file.name };
    });
}

/** A search turns up files of the right name and the wrong build, which matter only if it finds no right one. */
function warningsOf({ modules }: Core, { unused, placements }: Matching): Warning[] {
  const usedNames = new Set(
    [...placements].flatMap(([start, { parts }]) => {
      const names = parts.flatMap(({ file }) => file?.name ?? []);
      const module = names.length > 0 ? moduleAt(modules, start) : undefined;
      return module ? [...names, baseName(pathOnDisk(module))] : names;
    }),
  );
  const messages = [...unused]
    .filter(([{ isFound, name }, { isWrongBuild }]) => !isFound || (isWrongBuild && !usedNames.has(name)))
    .map(([{ name }, { reason }]) => `${name} was not used. ${reason}.`);
  return [...new Set(messages)].map((message) => ({ code: 'binary-mismatch', message }));
}

function cutOffFiles({ placements }: Matching): Warning[] {
  const cut = [...placements.values()].flatMap(({ parts }) => parts.filter(({ executable }) => executable.isCutOff));
  return [...new Set(cut.map(({ file }) => file?.name))].map((name) => ({
    code: 'binary-truncated',
    message: `${name} ends in the middle of a line, so it was cut off. Names, lines and unwind rules may be missing.`,
  }));
}

function splitWarnings({ placements }: Matching): Warning[] {
  const warnings = new Warnings();
  for (const { split, parts } of placements.values()) {
    const owner = parts[0].file?.name;
    for (const name of split?.stale ?? [])
      warnings.add('binary-mismatch', `${name} was not used. ${ofAnotherBuild(owner)}.`);
    for (const name of split?.missing ?? [])
      warnings.add(
        'dwo-missing',
        `${name} is missing, so part of ${owner} has no variables or inlined calls. Add that file, or ${owner}.dwp.`,
      );
  }
  return warnings.list();
}

/**
 * A core as its format read it, with what these files and its own pages say of its code. A file that does not
 * match is never used, and gets a warning.
 */
export function withBinaries(
  core: Core,
  files: readonly NamedFile[],
  findSplit?: SplitFinder,
  moreWarnings?: (isUsed: (file: NamedFile) => boolean) => readonly Warning[],
): Core {
  const matching = matchFiles(core, files);
  for (const { split, parts } of matching.placements.values())
    if (split && findSplit)
      split.find = (skeleton) =>
        findSplit(
          skeleton,
          parts.flatMap(({ file }) => file ?? []),
        );
  for (const module of core.modules) {
    const { executable, fit } = dumpedExecutable(core, module) ?? {};
    const other = executable && fit && matching.placements.get(executable.text.start + fit.codeBias);
    if (executable && fit && (!other || other.fit.codeBias === fit.codeBias)) place(matching, { executable }, fit);
  }
  const placements = [...matching.placements];
  const binaries = placements.map(([start, placement]) =>
    placed(placement.parts[0].file?.name ?? baseName(moduleAt(core.modules, start)?.path ?? ''), placement),
  );
  const code = codeSpaceOf(core).supplied(placements.flatMap(([, placement]) => suppliesOf(placement)).sort(byStart));
  const isUsed = (file: NamedFile): boolean => !matching.unused.has(file);
  const warnings = [
    ...core.warnings,
    ...damageWarnings(core, files, isUsed),
    ...warningsOf(core, matching),
    ...cutOffFiles(matching),
  ];
  return {
    ...core,
    ...(core.instructions ? { instructions: code } : { memory: code }),
    binaries: binaries.sort((a, b) => byStart(a.code, b.code)),
    caveats: [...new Set([...core.caveats, ...matching.caveats])],
    // A `.dwo` is seen to be stale or missing only once it is needed.
    get warnings() {
      return [...warnings, ...(moreWarnings?.(isUsed) ?? []), ...splitWarnings(matching)];
    },
  };
}
