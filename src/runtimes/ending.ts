import { binaryAt, type Core, type Thread } from '../model/core';
import type { FrameState } from '../model/frames';
import type { Frame } from '../unwind/backtrace';
import { calleeName, callTarget } from './call-sites';
import { firstOwnFrame } from './own-frames';
import type { Call, Ending } from './runtime';

const MAX_FRAMES = 64;
/** The functions that end a process are short. */
const MAX_NAMELESS_SIZE = 256n;

/** A guessed caller is borne out when its instruction calls the very function of the frame before it. */
function isBorneOut(core: Core, callee: Frame, caller: Frame): boolean {
  if (caller.depth === callee.depth) return true;
  const symbol = binaryAt(core, callee.pc - 1n)?.codeName(callee.pc - 1n);
  if (symbol) return calleeName(core, caller) === symbol.name;
  const target = callTarget(core, caller);
  return target !== undefined && target < callee.pc && callee.pc - target < MAX_NAMELESS_SIZE;
}

export interface Moment {
  readonly core: Core;
  readonly thread: Thread;
  readonly frames: readonly Frame[];
  /** The frames from `index` to before `end` are those of the moment, and `state` is the first one's. */
  readonly index: number;
  readonly end: number;
  readonly state: FrameState;
}

export function endingOf({ core, thread, frames, index: first, end, state }: Moment, isTrap: boolean): Ending {
  const all = frames
    .slice(first, Math.min(end, first + MAX_FRAMES))
    .map((frame, at): Call => ({ index: first + at, frame, name: frame.place.function ?? '' }));
  const firstGuess = all.findIndex(({ frame }, at) => {
    const callee = all[at - 1]?.frame;
    return frame.isDoubtful && !(callee && isBorneOut(core, callee, frame));
  });
  const calls = firstGuess < 0 ? all : all.slice(0, firstGuess);
  return {
    core,
    thread,
    state,
    isTrap,
    calls,
    guesses: all.slice(calls.length),
    through: (pattern) => calls.find(({ name }) => pattern.test(name)),
    blame: (messenger) =>
      firstOwnFrame(core, frames.slice(0, first + calls.length), messenger ? messenger.index + 1 : first),
  };
}
