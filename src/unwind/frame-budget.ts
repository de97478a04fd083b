/** Bounds the frames of all threads together, since any number of threads can claim one deep stack. */
import type { Core, Thread } from '../model/core';
import { unwind } from './unwind';

/** Split evenly, so that no thread is left with nothing. */
const RESERVED = 100_000;
const FEWEST_EACH = 4;
/** For the frames beyond those, in the threads' order. */
const SHARED = 1_000_000;

export const OVER_BUDGET =
  'The walk was stopped, as the threads together have more frames than are read from one core.';

export interface FrameBudget {
  /** The answers are the same in whichever order the threads are walked. */
  allows(thread: Thread, depth: number): boolean;
  spend(thread: Thread, count: number): void;
}

export function frameBudget(core: Core): FrameBudget {
  const own = Math.max(FEWEST_EACH, Math.floor(RESERVED / core.threads.length));
  const counts = new Map<Thread, number>();
  const limits = new Map<Thread, number>();
  let left = SHARED;

  function countOf(thread: Thread, limit: number): number {
    const states = unwind(core, thread);
    let count = 0;
    while (count < limit && !states.next().done) count++;
    return count;
  }

  /** Only a deep thread asks, and those before it are walked only if they have not been. */
  function limitOf(thread: Thread): number {
    for (let next = core.threads[limits.size]; next && !limits.has(thread); next = core.threads[limits.size]) {
      const previous = core.threads[limits.size - 1];
      if (previous && left > 0) left -= Math.max(0, (counts.get(previous) ?? countOf(previous, own + left)) - own);
      limits.set(next, own + left);
    }
    return limits.get(thread) ?? own + SHARED;
  }

  return {
    allows: (thread, depth) => depth < own || depth < limitOf(thread),
    spend: (thread, count) => void counts.set(thread, count),
  };
}
