import type { Core, Thread } from '../model/core';
import type { FrameState } from '../model/frames';
import type { Frame } from '../unwind/backtrace';
import type { Words } from './words';

/** A frame that is known to be on the stack, with its place in the backtrace. */
export interface Call {
  readonly index: number;
  readonly frame: Frame;
  /** Empty without a symbol. */
  readonly name: string;
}

/** A thread at the moment when it ended the process on purpose. */
export interface Ending {
  readonly core: Core;
  readonly thread: Thread;
  readonly state: FrameState;
  /** Set when it ran a trapping instruction, and did not send itself a signal. */
  readonly isTrap: boolean;
  /** The innermost frames, up to the first guess that the code does not bear out. */
  readonly calls: readonly Call[];
  /** The frames after those. Their names alone prove nothing. */
  readonly guesses: readonly Call[];
  /** The innermost of `calls` with such a name. */
  through(name: RegExp): Call | undefined;
  /** The first of `calls` that is the program's own, beyond `messenger` if one is given. */
  blame(messenger?: Call): number | undefined;
}

export interface Reason {
  readonly kind: string;
  /** A few words, none of them free text from the core. */
  readonly headline: string;
  readonly frame?: number;
  /** Set when the message names that frame's line, which is then no guess. */
  readonly isFrameConfirmed?: boolean;
  /** A clause that can follow a colon. */
  readonly cause?: Words;
  readonly evidence: readonly (Words | undefined)[];
}

export interface Runtime {
  /** Follows "4 frames in". The C libraries have none, and go by their files' names. */
  readonly title?: string;
  /** The file names of its libraries. */
  readonly modules?: RegExp;
  /** The paths of its sources, which also tell its code where that is inlined into the program's. */
  readonly sources?: RegExp;
  readonly functions?: RegExp;
  /** Names that are its own only where the C library is linked into the program. */
  readonly staticFunctions?: RegExp;
  /** Why it ended the process. Nothing, if it did not or that cannot be shown. */
  reason?(ending: Ending): Reason | undefined;
  /** What it was doing then, for when no runtime has a reason. */
  circumstance?(ending: Ending): Reason | undefined;
  /** What its handler made of a fault. The ending is the handler's. */
  handlersWords?(ending: Ending): Words | undefined;
}
