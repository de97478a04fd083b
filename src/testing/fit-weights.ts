/** Fits the weights of the scan's clues to stacks whose frames are known from their binaries' tables. */

import { wasInterrupted } from '../model/frames';
import { stackExtent } from '../model/stack-extent';
import { openLocalCore } from '../node/local-core';
import { chancesOf, pathsOf } from '../unwind/guess/odds';
import { surveyOf } from '../unwind/guess/survey';
import { unwind } from '../unwind/unwind';
import { walkOf } from '../unwind/walk';

const ROUNDS = 70;
const STEP = 0.25;
/** Pulls each weight towards zero, so that a rare clue cannot explain one sample. */
const SHRINKAGE = 1.5;
/** A stack of more frames than this, such as a recursion, counts for no more. */
const FULL_SHARE = 30;

/** The same paths, with their clues worked out once. */
function recorded(paths) {
  const listed = (tell) => {
    const clues = [];
    tell((clue) => clues.push(clue));
    return clues;
  };
  const indexes = Array.from({ length: paths.count + 1 }, (_, index) => index);
  const words = indexes.map((to) => listed((note) => paths.ofWord(to, note)));
  const firsts = indexes.map(paths.firstBefore);
  const steps = indexes.map((to) =>
    indexes.slice(firsts[to], to).map((from) => listed((note) => paths.ofStep(from, to, note))),
  );
  return {
    count: paths.count,
    firstBefore: (to) => firsts[to],
    ofWord: (to, note) => words[to].forEach((clue) => void note(clue)),
    ofStep: (from, to, note) => steps[to][from - firsts[to]].forEach((clue) => void note(clue)),
  };
}

export function trueFrames(path) {
  const core = openLocalCore(path);
  return core.threads.map((thread) => [...unwind(core, thread)].map(({ pc, sp }) => [Number(pc), Number(sp)]));
}

/** A sample for each stretch of each stack that is not in `seen`: its paths, and the true one. */
export function samplesOf(path, truths, seen) {
  const core = openLocalCore(path, { coreOnly: true });
  return core.threads.flatMap((thread, index) => {
    const slots = new Set(truths[index].map(([pc, sp]) => `${pc} ${sp - 8}`));
    return [...unwind(core, thread)].filter(wasInterrupted).flatMap((top) => {
      const trail = { core, walk: walkOf(core), stack: stackExtent(core, top), top, registers: thread.values };
      const survey = surveyOf(trail, top);
      const truth = survey.candidates.flatMap(({ pc, slot }, at) => (at === 0 || slots.has(`${pc} ${slot}`) ? at : []));
      const key = truth.map((at) => survey.candidates[at].pc % 4096).join();
      const paths = recorded(pathsOf(survey));
      truth.push(paths.count);
      if (seen.has(key) || truth.slice(1).some((to, at) => truth[at] < paths.firstBefore(to))) return [];
      seen.add(key);
      return { paths, truth };
    });
  });
}

/** Makes the true paths as likely as it can, by Adam's steps. */
export function fittedWeights(samples) {
  const state = new Map();
  const of = (clue) => state.get(clue) ?? state.set(clue, { weight: 0, slope: 0, mean: 0, square: 0 }).get(clue);
  for (let round = 1; round <= ROUNDS; round++) {
    for (const { paths, truth } of samples) {
      const share = Math.min(1, FULL_SHARE / truth.length);
      const chances = chancesOf(paths, (clue) => of(clue).weight);
      const push = (from, to, by) => {
        const note = (clue) => {
          of(clue).slope += by * share;
        };
        paths.ofWord(to, note);
        paths.ofStep(from, to, note);
      };
      for (let at = 1; at < truth.length; at++) push(truth[at - 1], truth[at], 1);
      for (let to = 1; to <= paths.count; to++) {
        for (let from = paths.firstBefore(to); from < to; from++) {
          const chance = chances.ofStep(from, to);
          if (chance > 1e-4) push(from, to, -chance);
        }
      }
    }
    for (const clue of state.values()) {
      const slope = clue.slope - SHRINKAGE * clue.weight;
      clue.mean = 0.9 * clue.mean + 0.1 * slope;
      clue.square = 0.95 * clue.square + 0.05 * slope ** 2;
      clue.weight += (STEP * (1.05 - round / ROUNDS) * clue.mean) / (Math.sqrt(clue.square) + 1e-6);
      clue.slope = 0;
    }
  }
  const names = [...state.keys()].sort((a, b) => a.localeCompare(b, 'en', { numeric: true }));
  return Object.fromEntries(names.map((name) => [name, Number(of(name).weight.toFixed(2))]));
}
