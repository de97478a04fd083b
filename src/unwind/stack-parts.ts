import { most } from '../bytes/sorted';
import type { Core, Thread } from '../model/core';
import { type StackExtent, stackExtent } from '../model/stack-extent';
import { backtrace, type Frame } from './backtrace';

/** The frames that lie on one stack. A thread has several when a signal handler runs on a stack of its own. */
export interface StackPart extends StackExtent {
  /** The index of the first of `frames` among the thread's. */
  readonly first: number;
  readonly frames: readonly Frame[];
}

export function stackParts(core: Core, thread: Thread | undefined): StackPart[] {
  const frames = thread ? backtrace(core, thread).frames : [];
  const parts = [{ ...stackExtent(core, thread), first: 0 }];
  frames.forEach((frame, index) => {
    const { sp: previous = frame.sp } = frames[index - 1] ?? {};
    if (frame.sp < previous || frame.sp > most(previous, parts.at(-1)?.end ?? 0n))
      parts.push({ ...stackExtent(core, frame), first: index });
  });
  return parts.map((part, index) => ({ ...part, frames: frames.slice(part.first, parts[index + 1]?.first) }));
}

export function partHolding(parts: readonly StackPart[], frame: number): StackPart | undefined {
  return parts.findLast(({ first }) => first <= frame);
}
