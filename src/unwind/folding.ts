import type { Backtrace, Frame } from './backtrace';

/** `period` frames that are there `repeats` times in a row. A frame that is not folded has 1 for both. */
export interface Fold {
  readonly first: number;
  readonly period: number;
  readonly repeats: number;
}

const MAX_PERIOD = 64;
const MIN_REPEATS = 5;

/** By function where it is known, since one that calls itself from two places leaves two return addresses. */
function keyOf({ pc, place, isDoubtful }: Frame): string | bigint {
  const key = place.function ?? pc;
  return isDoubtful ? `?${key}` : key;
}

/** Covers every frame, in order. */
export function folded(frames: readonly Frame[]): Fold[] {
  const keys = frames.map(keyOf);
  const folds: Fold[] = [];
  for (let first = 0; first < keys.length; ) {
    let best: Fold = { first, period: 1, repeats: 1 };
    for (let period = 1; period <= MAX_PERIOD && best.repeats === 1; period++) {
      let end = first + period;
      while (end < keys.length && keys[end] === keys[end - period]) end++;
      const repeats = Math.floor((end - first) / period);
      if (repeats >= MIN_REPEATS) best = { first, period, repeats };
    }
    folds.push(best);
    first += best.period * best.repeats;
  }
  return folds;
}

/** Threads with the same key have the same stack. */
export function stackKey({ frames, stoppedBy = '' }: Backtrace): string {
  return frames.map(({ pc, isDoubtful }) => (isDoubtful ? `?${pc}` : pc)).join() + stoppedBy;
}
