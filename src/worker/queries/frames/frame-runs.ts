import { adviceOnNames } from '../../../analysis/frame-text';
import { counted } from '../../../bytes/notation';
import type { Core } from '../../../model/core';
import { C_LIBRARY, libraryOf } from '../../../runtimes/own-frames';
import type { Frame } from '../../../unwind/backtrace';
import { type Fold, folded } from '../../../unwind/folding';

/** Frames in a row that are all the program's, or all libraries'. */
export interface Run {
  readonly first: number;
  readonly end: number;
  readonly folds: readonly Fold[];
  /** Like `4 frames in the C++ library`. Only a run that can be folded away has one. */
  readonly heading?: string;
  readonly doubt?: string;
}

const MAX_NAMED = 2;

function headingOf(count: number, libraries: ReadonlySet<string>): string {
  const names = [...libraries].filter((name) => name !== C_LIBRARY || !libraries.has('libc'));
  return `${counted(count, 'frame')} in ${names.length > MAX_NAMED ? `${names.length} libraries` : names.join(' and ')}`;
}

function doubtOf(frames: readonly Frame[]): string | undefined {
  const count = frames.filter(({ isDoubtful }) => isDoubtful).length;
  return count === 0 ? undefined : count === frames.length ? 'doubtful' : `${count} doubtful`;
}

/** Which files would name more of the program's own frames. A library's are not asked for. */
export function adviceOnOwnNames(core: Core, frames: readonly Frame[]): string | undefined {
  return adviceOnNames(
    core,
    frames.filter((frame) => !frame.place.function && !libraryOf(core, frame)),
  );
}

/** Covers every frame, in order. */
export function runsOf(core: Core, frames: readonly Frame[]): Run[] {
  const runs: { first: number; end: number; folds: Fold[]; libraries?: Set<string> }[] = [];
  const known = new Map<Frame['place'], string | undefined>();
  function ownerOf(frame: Frame): string | undefined {
    if (!known.has(frame.place)) known.set(frame.place, libraryOf(core, frame));
    return frame.isTrampoline ? undefined : known.get(frame.place);
  }
  for (const fold of folded(frames)) {
    const { first, period, repeats } = fold;
    // A recursion stays in sight, whoever's it is.
    const frame = repeats === 1 ? frames[first] : undefined;
    const library = frame && ownerOf(frame);
    let run = runs.at(-1);
    if (!run || !run.libraries !== !library) {
      run = { first, end: first, folds: [], libraries: library ? new Set() : undefined };
      runs.push(run);
    }
    run.folds.push(fold);
    run.end += period * repeats;
    if (library) run.libraries?.add(library);
  }
  const hasOwn = runs.some(({ libraries }) => !libraries);
  return runs.map(({ libraries, ...run }) =>
    libraries && hasOwn && run.folds.length > 1
      ? { ...run, heading: headingOf(run.folds.length, libraries), doubt: doubtOf(frames.slice(run.first, run.end)) }
      : run,
  );
}
