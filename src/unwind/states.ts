/** Frames with their registers. An overflow leaves too many to keep, so a deep one is found by walking to it again. */
import { attached, remembered } from '../bytes/lazy';
import type { Core, Thread } from '../model/core';
import type { FrameState } from '../model/frames';
import { unwind } from './unwind';

/** The innermost are always kept, and as many again behind the last that was asked for. */
const KEPT = 1024;
const MAX_THREADS_KEPT = 4;

function stateFinder(core: Core, thread: Thread): (depth: number) => FrameState | undefined {
  const kept = new Map<number, FrameState>();
  let [walk, next] = [unwind(core, thread), 0];
  return (depth) => {
    if (depth < 0) return undefined;
    if (!kept.has(depth) && depth < next) {
      for (const each of kept.keys()) if (each >= KEPT) kept.delete(each);
      [walk, next] = [unwind(core, thread), 0];
    }
    for (; !kept.has(depth); next++) {
      const step = walk.next();
      if (step.done) break;
      kept.set(next, step.value);
      if (next >= 2 * KEPT) kept.delete(next - KEPT);
    }
    return kept.get(depth);
  };
}

const finders = attached((core: Core) => remembered((thread: Thread) => stateFinder(core, thread), MAX_THREADS_KEPT));

export function stateOf(core: Core, thread: Thread, { depth }: { readonly depth: number }): FrameState | undefined {
  return finders(core)(thread)(depth);
}
