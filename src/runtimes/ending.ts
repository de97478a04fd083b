import { binaryAt, type Core, type Thread } from '../model/core';
import { type FrameState, wasInterrupted } from '../model/frames';
import type { Frame } from '../unwind/backtrace';
import { calleeName, callTarget } from './call-sites';
import { firstOwnFrame } from './own-frames';
import type { Call, Ending } from './runtime';

const MAX_FRAMES = 64;
const MAX_SKIPPED = 3;
/** The functions that end a process are short. */
const MAX_NAMELESS_SIZE = 256n;

/** A guessed caller is borne out when its instruction calls the very function of the frame before it. */
function isBorneOut(core: Core, callee: Frame, caller: Frame): boolean {
  if (caller.depth === callee.depth) return true;
  const inside = wasInterrupted(callee) ? callee.pc : callee.pc - 1n;
  const symbol = binaryAt(core, inside)?.codeName(inside);
  if (symbol) return calleeName(core, caller) === symbol.name;
  const target = callTarget(core, caller);
  return target !== undefined && target <= inside && callee.pc - target < MAX_NAMELESS_SIZE;
}

/** A scan can put stale frames between a function and its caller. */
function certainCalls(core: Core, all: readonly Call[]): Call[] {
  const calls: Call[] = [];
  let skipped = 0;
  for (const call of all) {
    const callee = calls.at(-1)?.frame;
    const isCertain = call.frame.isDoubtful ? callee && isBorneOut(core, callee, call.frame) : skipped === 0;
    if (isCertain) calls.push(call);
    skipped = isCertain ? 0 : skipped + 1;
    if (skipped > MAX_SKIPPED) break;
  }
  return calls;
}

/** A thread at the moment of a signal. */
export interface Moment {
  readonly core: Core;
  readonly thread: Thread;
  /** All of the thread's. Those before `index` are handlers', and those from `end` were interrupted earlier. */
  readonly frames: readonly Frame[];
  readonly index: number;
  readonly end: number;
  readonly state: FrameState;
}

export function endingOf({ core, thread, frames, index: first, end, state }: Moment, isTrap: boolean): Ending {
  const all = frames
    .slice(first, Math.min(end, first + MAX_FRAMES))
    .map((frame, at): Call => ({ index: first + at, frame, name: frame.place.function ?? '' }));
  const calls = certainCalls(core, all);
  return {
    core,
    thread,
    state,
    isTrap,
    calls,
    guesses: all.slice((calls.at(-1)?.index ?? first - 1) + 1 - first),
    through: (pattern) => calls.find(({ name }) => pattern.test(name)),
    blame(messenger) {
      const from = messenger ? calls.indexOf(messenger) + 1 : 0;
      return calls[
        firstOwnFrame(
          core,
          calls.map(({ frame }) => frame),
          from,
        ) ?? -1
      ]?.index;
    },
  };
}
