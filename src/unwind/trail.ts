import type { Extent } from '../bytes/sorted';
import type { Core } from '../model/core';
import type { FrameState, RegisterValues, Walk } from '../model/frames';

/** One thread's walk, on the stack that it has reached. */
export interface Trail {
  readonly core: Core;
  readonly walk: Walk;
  readonly stack: Extent;
  /** The frame at which the walk came to this stack, or past a signal. */
  readonly top: FrameState;
  /** The thread's own. */
  readonly registers: RegisterValues;
}
