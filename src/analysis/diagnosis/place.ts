/** Where the sentence says that it happened. A guess is left to the evidence, which calls it one. */
import { binaryAt, type Core } from '../../model/core';
import { firstOwnFrame, libraryOf } from '../../runtimes/own-frames';
import type { Frame } from '../../unwind/backtrace';
import { walkOf } from '../../unwind/walk';
import type { Finding } from './finding';
import { frameSpans, type Phrase, say } from './phrase';

export interface Placed {
  /** Follows the headline. */
  readonly words: Phrase;
  /** The frame to look at first: the program's own, where one is named. */
  readonly frame?: number;
  readonly evidence?: Phrase;
}

/** A function that ends by jumping to another leaves no frame between them. */
function callsDirectly(core: Core, callee: Frame, caller: Frame): boolean {
  const walk = walkOf(core);
  const target = caller.depth === callee.depth ? undefined : core.cpu.frames?.callTarget?.(walk, caller.pc);
  const name = target === undefined ? undefined : binaryAt(core, target)?.codeName(target)?.name;
  return target === undefined || !name || name.endsWith('@plt') || target === walk.functionStart(callee.pc);
}

const MAX_NAMELESS = 6;

/** An address in a stripped program says little, and an exported function is seldom far above it. */
function nearestName(core: Core, frames: readonly Frame[], frame: number): Phrase {
  const near = frames.slice(frame, frame + MAX_NAMELESS);
  const at = near.findIndex(({ place, isDoubtful, isTrampoline }) => place.function || isDoubtful || isTrampoline);
  const named = near[at];
  const isUseful = at > 0 && named?.place.function && !named.isDoubtful && firstOwnFrame(core, [named], 0) === 0;
  return isUseful ? say`, under ${frameSpans(core, frames, frame + at)}` : [];
}

export function guessedPlace(core: Core, frames: readonly Frame[], index: number): Phrase {
  return say`The stack suggests ${frameSpans(core, frames, index)} in frame ${index}, but that frame is a guess.`;
}

const MAX_SEARCHED = 100;

/** The program's first frame, where it is a guess with a line. A word that a scan took for a frame does not count. */
export function suggestedFrame(core: Core, frames: readonly Frame[], from: number): number | undefined {
  const near = frames.slice(from, from + MAX_SEARCHED);
  const at = near.findIndex((frame) => frame.place.module && !frame.isTrampoline && !libraryOf(core, frame));
  return at > 0 && near[at]?.isDoubtful && near[at].place.line ? from + at : undefined;
}

/** @param isHedged Set when the whole sentence says that it rests on a guessed signal frame. */
export function placed(
  core: Core,
  frames: readonly Frame[],
  { frame, relation, isFrameConfirmed }: Finding,
  isHedged: boolean,
): Placed {
  const named = frames[frame ?? -1];
  if (frame === undefined || !named) return { words: [] };
  const guessed = (index: number): Phrase => guessedPlace(core, frames, index);
  if (named.isDoubtful && !isFrameConfirmed && !(isHedged && named.trust === 'signal-frame'))
    return { words: [], evidence: guessed(frame) };

  const preposition = relation === 'from' ? 'from' : `${relation ? 'while ' : ''}${named.place.function ? 'in' : 'at'}`;
  const spans = frameSpans(core, frames, frame);
  const own = firstOwnFrame(core, frames, frame) ?? frame;
  const caller = frames[own];
  const isInterrupted = frames.slice(frame, own).some(({ isTrampoline }) => isTrampoline);
  if (own === frame || !caller || isInterrupted)
    return { words: say` ${preposition} ${spans}${nearestName(core, frames, frame)}`, frame };
  if (caller.isDoubtful) return { words: say` ${preposition} ${spans}`, frame, evidence: guessed(own) };
  // The library's own file and line would only push the program's out of sight.
  const verb = own === frame + 1 && callsDirectly(core, named, caller) ? 'called by' : 'reached from';
  return {
    words: say` ${preposition} ${spans.slice(0, 1)}, ${verb} ${frameSpans(core, frames, own)}${nearestName(core, frames, own)}`,
    frame: own,
    evidence: say`The program's own code begins at frame ${own}.`,
  };
}
