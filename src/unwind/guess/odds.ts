/**
 * The live return addresses are one path through a stack's candidates. A path's odds grow with the weights of its clues,
 * and a candidate's chance is the share of the paths that pass through it: a conditional random field.
 */
import { described, endClues, type Note, pairClues, wordClues } from './clues';
import type { Survey } from './survey';

/** No frame is taken to hold more stale words than this. */
const MAX_PASSED = 160;

/** The steps that a path may take, where step `count` is its end. */
export interface Paths {
  readonly count: number;
  ofWord(index: number, note: Note): void;
  ofStep(from: number, to: number, note: Note): void;
  firstBefore(to: number): number;
}

export function pathsOf(survey: Survey): Paths {
  const all = described(survey);
  const own = wordClues(survey, all);
  return {
    count: all.length,
    ofWord: (index, note) => own[index]?.forEach((clue) => void note(clue)),
    ofStep(from, to, note) {
      const [callee, caller] = [all[from], all[to]];
      if (callee && caller) pairClues(survey, callee, caller, from === 0, note);
      else if (callee) endClues(survey, callee, note);
    },
    firstBefore: (to) => (to === all.length && survey.end === 'known' ? to - 1 : Math.max(0, to - MAX_PASSED)),
  };
}

function logOfSum(a: number, b: number): number {
  const [high, low] = a > b ? [a, b] : [b, a];
  return high - low > 20 || low === Number.NEGATIVE_INFINITY ? high : high + Math.log1p(Math.exp(low - high));
}

export interface Chances {
  ofWord(index: number): number;
  ofStep(from: number, to: number): number;
}

export function chancesOf(paths: Paths, weightOf: (clue: string) => number): Chances {
  const { count, firstBefore } = paths;
  let sum = 0;
  const add: Note = (clue) => {
    sum += weightOf(clue);
  };
  const scores = new Float64Array(count * (count + 1));
  const score = (from: number, to: number): number => scores[to * count + from] ?? 0;
  const [before, after] = [0, count].map((start) =>
    Float64Array.from({ length: count + 1 }, (_, index) => (index === start ? 0 : Number.NEGATIVE_INFINITY)),
  ) as [Float64Array, Float64Array];

  for (let to = 1; to <= count; to++) {
    sum = 0;
    paths.ofWord(to, add);
    const own = sum;
    for (let from = firstBefore(to); from < to; from++) {
      sum = own;
      paths.ofStep(from, to, add);
      scores[to * count + from] = sum;
      before[to] = logOfSum(before[to] ?? 0, (before[from] ?? 0) + sum);
    }
  }
  for (let to = count; to > 0; to--) {
    for (let from = firstBefore(to); from < to; from++)
      after[from] = logOfSum(after[from] ?? 0, score(from, to) + (after[to] ?? 0));
  }
  const total = before[count] ?? 0;
  return {
    ofWord: (index) => Math.exp((before[index] ?? 0) + (after[index] ?? 0) - total),
    ofStep: (from, to) => Math.exp((before[from] ?? 0) + score(from, to) + (after[to] ?? 0) - total),
  };
}
