/** Which of some files belong to a core, and to which of its modules. */
import { crc32 } from '../bytes/crc32';
import type { Fit, NamedFile } from '../model/binary';
import type { Core } from '../model/core';
import { readExecutables } from './executables';
import { hasLines, type Part, type Placement } from './placed';
import { shifted } from './shifted';
import { isUnopenedSplit, SplitFiles, splitFileIn } from './split-files';

export interface Matching {
  /** By where the module's code begins. */
  readonly placements: Map<bigint, Placement>;
  readonly caveats: string[];
  /** `isWrongBuild` is for a file that takes the place of a module, or of a debug file, without being it. */
  readonly unused: Map<NamedFile, { readonly reason: string; readonly isWrongBuild?: boolean }>;
}

type FilePart = Required<Part>;

const NOT_EXECUTABLE = 'It is not an executable or a library in a format that coreloupe reads';
const NOT_LOADED = 'It is an executable or library, but not one that this process had loaded';
const NO_OWNER = 'It is a debug file, but of no module that this core or the binaries given so far name';

export function place({ placements }: Pick<Matching, 'placements'>, part: Part, fit: Fit): void {
  const start = part.executable.text.start + fit.codeBias;
  const placement = placements.get(start);
  const by = placement ? fit.codeBias - placement.fit.codeBias : 0n;
  const own =
    part.executable.family === 'breakpad'
      ? { ...part, executable: shifted(part.executable, by, fit.size ?? 0n) }
      : part;
  if (placement) placement.parts.push(own);
  else placements.set(start, { fit, parts: [own] });
}

/** A debug file has no pages to compare, so without a build id in the core it is known only through its binary. */
function joinsAsDebugFile({ parts }: Placement, part: FilePart, matching: Matching): boolean {
  const { buildId, source } = part.executable;
  const { executable: owner, file } = parts[0];
  const link = owner.links?.().debugFile;
  const isNamed = link?.name === part.file.name;
  const isOwn =
    buildId || owner.buildId
      ? buildId === owner.buildId
      : (isNamed || !part.file.isFound) && link?.crc === crc32(source);
  if (isOwn) parts.push(part);
  else if (isNamed)
    matching.unused.set(part.file, {
      reason: `It is the debug file of another build of ${file?.name}`,
      isWrongBuild: true,
    });
  return isOwn;
}

function joinsAsSupplement(placement: Placement, part: FilePart): boolean {
  const wanted = placement.parts.find(hasLines)?.executable.links?.().supplement?.id;
  const isOwn = wanted !== undefined && wanted === (part.executable.links?.().supplementId ?? part.executable.buildId);
  if (isOwn) placement.supplement = part;
  return isOwn;
}

function joinsAsSplit(placement: Placement, file: NamedFile, { unused }: Matching): boolean {
  const { split, parts } = placement;
  if (!split) return false;
  if (split.take(file)) return true;
  const owner = parts[0].file?.name;
  if (split.isNamed(file) || file.name === `${owner}.dwp`)
    unused.set(file, { reason: ofAnotherBuild(owner), isWrongBuild: true });
  return false;
}

export function ofAnotherBuild(owner: string | undefined): string {
  return `It is a debug file of another build of ${owner}`;
}

export function matchFiles(core: Core, files: readonly NamedFile[]): Matching {
  const matching: Matching = { placements: new Map(), caveats: [], unused: new Map() };
  const { placements, caveats, unused } = matching;
  const used = new Set<NamedFile>();
  const splits: NamedFile[] = [];
  const parts = files.flatMap((file) => {
    const executables = isUnopenedSplit(file) ? [] : readExecutables(file.source);
    if (isUnopenedSplit(file) || (executables.length === 0 && splitFileIn(file))) {
      splits.push(file);
      unused.set(file, { reason: NO_OWNER });
      return [];
    }
    const isDebug = executables.some(
      ({ isDebugOnly, loads, isLibrary }) => isDebugOnly || (loads?.length === 0 && !isLibrary),
    );
    unused.set(file, { reason: isDebug ? NO_OWNER : executables.length > 0 ? NOT_LOADED : NOT_EXECUTABLE });
    return executables.map((executable) => ({ file, executable }));
  });

  // A symbol file is shifted to suit the module's other files, so it comes after them.
  const isSymbolFile = ({ executable }: Part): number => Number(executable.family === 'breakpad');
  for (const part of parts.toSorted((a, b) => isSymbolFile(a) - isSymbolFile(b))) {
    const fit =
      part.executable.loads?.length === 0 ? undefined : core.fit?.(part.executable, part.file.name, part.file.isFound);
    if (fit && 'mismatch' in fit) unused.set(part.file, { reason: fit.mismatch, isWrongBuild: true });
    else if (fit) {
      for (const each of [fit, ...(fit.others ?? [])]) place(matching, part, each);
      used.add(part.file);
      if (fit.onlyBy)
        caveats.push(
          `${part.file.name} matches by ${fit.onlyBy} alone, so its names are wrong if it was rebuilt since.`,
        );
    }
  }
  for (const joins of [joinsAsDebugFile, joinsAsSupplement]) {
    for (const part of parts.filter(({ file, executable }) => !used.has(file) && executable.dwarf)) {
      for (const placement of placements.values()) if (joins(placement, part, matching)) used.add(part.file);
    }
  }
  for (const placement of placements.values()) {
    const dwarf = placement.parts.find(hasLines)?.executable.dwarf;
    // No skeleton can give an address without this section.
    if (dwarf?.section('addr').size) placement.split = new SplitFiles(dwarf);
    for (const file of splits) if (joinsAsSplit(placement, file, matching)) used.add(file);
  }
  for (const file of used) unused.delete(file);
  return matching;
}
