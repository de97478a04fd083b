import type { Phrase } from './phrase';
import type { Scene } from './scene';

export type { Scene };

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
  /** In place of the headline and its frame. */
  readonly title?: Phrase;
  /** The frame to name after the headline. The sentence leaves it out if it is a guess. */
  readonly frame?: number;
  /** Set when something other than the walk shows that the frame is real. */
  readonly isFrameConfirmed?: boolean;
  /** Set when that frame is only the caller of what went wrong, or only where the thread happened to be. */
  readonly relation?: 'from' | 'while';
  /** A clause that can follow a colon. */
  readonly cause?: Phrase;
  /** What the cause names, to evaluate in the frame that the sentence names. */
  readonly expression?: string;
  /** The address at which it says that the instruction faulted, for the last check. */
  readonly touched?: bigint;
  /** As they are in `frame`. */
  readonly suspects?: readonly Suspect[];
  readonly evidence?: readonly (Phrase | false | undefined)[];
}

/** Gives a finding only on evidence that it can show. */
export type Rule = (scene: Scene) => Finding | undefined;
