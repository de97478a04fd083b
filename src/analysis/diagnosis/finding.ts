import type { Core, Signal } from '../../model/core';
import type { FrameState } from '../../model/frames';
import type { Frame } from '../../unwind/backtrace';
import type { Phrase } from './phrase';

/** A thread at the moment of a signal. */
export interface Scene {
  readonly core: Core;
  readonly frames: readonly Frame[];
  /** The frame that the signal came in. Only when a handler then ended the process is that not the first. */
  readonly index: number;
  readonly state: FrameState;
  readonly faultAddress?: bigint;
  /** As POSIX names it. */
  readonly codeName?: string;
  readonly access?: Signal['access'];
}

/** A register whose value made the instruction fault. */
export interface Suspect {
  /** The whole register's, also where the instruction names a part. */
  readonly name: string;
  readonly role: string;
}

export interface Finding {
  readonly kind: string;
  /** A few words, with no full stop. */
  readonly headline: string;
  /** The frame to name after the headline. */
  readonly frame?: number;
  /** Set when that frame is the caller of what went wrong. */
  readonly isCaller?: boolean;
  /** A clause that can follow a colon. */
  readonly cause?: Phrase;
  /** As they are in `frame`. */
  readonly suspects?: readonly Suspect[];
  readonly evidence?: readonly (Phrase | false | undefined)[];
}
