/** Tells live return addresses from stale ones and from data, on x86-64 Linux, without the code. */
import type { Core } from '../../model/core';
import type { FrameState } from '../../model/frames';
import type { Trail } from '../trail';
import { chancesOf, pathsOf } from './odds';
import { candidatesFrom, isOneOfMany, type Survey, surveyOf } from './survey';
import weights from './weights.json' with { type: 'json' };

/** A missing frame misleads more than a false one that is marked as doubtful, so long odds are taken while few are. */
const [LEAST_CHANCE, LEAST_MEAN_CHANCE] = [0.06, 0.65];
/** These are shown however many there are. */
const FAIR_CHANCE = 0.25;
/** The last candidates of a survey that was cut short are weighed again, with what lies beyond them. */
const TRUSTED_SHARE = 0.75;
const MAX_SURVEYS = 64;
const MAX_SHAPES = 1024;
const MIN_SIGHTINGS = 3;

const WEIGHTS = new Map<string, number>(Object.entries(weights));

/** The lowest chance that is still shown. */
function cutOff(chances: readonly number[]): number {
  let [sum, lowest] = [0, FAIR_CHANCE];
  for (const [index, chance] of chances.toSorted((a, b) => b - a).entries()) {
    sum += chance;
    if (chance < LEAST_CHANCE || sum / (index + 1) < LEAST_MEAN_CHANCE) break;
    lowest = Math.min(lowest, chance);
  }
  return lowest;
}

const byShape = new WeakMap<Core, Map<string, number[]>>();

/** Of each candidate. The threads of a pool have the same words in the same places, and are weighed once. */
function chancesIn(trail: Trail, frame: FrameState, found: Pick<Survey, 'candidates' | 'end'>): number[] {
  const shapes = byShape.get(trail.core) ?? new Map<string, number[]>();
  byShape.set(trail.core, shapes);
  const sp = Number(frame.sp);
  const shape = isOneOfMany(trail) ? found.candidates.map(({ slot, pc }) => `${slot - sp} ${pc}`).join() : undefined;
  const known = shape === undefined ? undefined : shapes.get(shape);
  if (known) return known;
  const { ofWord } = chancesOf(pathsOf(surveyOf(trail, frame, found)), (clue) => WEIGHTS.get(clue) ?? 0);
  const chances = found.candidates.map((_, index) => ofWord(index));
  if (shape !== undefined && shapes.size < MAX_SHAPES) shapes.set(shape, chances);
  return chances;
}

class Guesses {
  /** By the sp that each leads to. */
  private likely = new Set<number>();
  private reach = 0;
  private surveys = 0;
  /** For each likely pc, how often each size of frame was seen above it. */
  private readonly sizes = new Map<number, Map<number, number>>();

  constructor(private readonly trail: Trail) {}

  isLikely(frame: FrameState, caller: FrameState): boolean | undefined {
    const sp = Number(caller.sp);
    if (sp <= this.reach) return this.likely.has(sp);
    const repeated = this.byRepetition(frame);
    if (repeated !== undefined && repeated >= sp) return repeated === sp;
    for (let from = frame; sp > this.reach; from = { ...frame, sp: BigInt(this.reach) }) {
      if (this.surveys++ >= MAX_SURVEYS) return undefined;
      this.weigh(from, sp);
    }
    return this.likely.has(sp);
  }

  /** A deep recursion is weighed once, and then followed by the sizes of its frames. */
  private byRepetition({ pc, sp }: FrameState): number | undefined {
    let nearest: number | undefined;
    for (const [size, sightings] of this.sizes.get(Number(pc)) ?? []) {
      const next = Number(sp) + size;
      if (sightings < MIN_SIGHTINGS || next > (nearest ?? next)) continue;
      if (this.sizes.has(Number(this.trail.walk.word(BigInt(next - 8))))) nearest = next;
    }
    return nearest;
  }

  private weigh(frame: FrameState, wanted: number): void {
    const found = candidatesFrom(this.trail, frame);
    const { candidates, end } = found;
    const chances = chancesIn(this.trail, frame, found);
    const trusted = end === 'open' ? candidates.slice(0, candidates.length * TRUSTED_SHARE) : candidates;
    const lowest = cutOff(chances.slice(0, trusted.length));
    const chosen = trusted.filter((_, index) => (chances[index] ?? 0) >= lowest);
    this.reach = Math.max((trusted.at(-1)?.slot ?? 0) + 8, end === 'open' ? 0 : wanted);
    for (const [index, { slot, pc }] of chosen.entries()) {
      const next = chosen[index + 1];
      if (!next) break;
      this.likely.add(next.slot + 8);
      const sizes = this.sizes.get(pc) ?? new Map<number, number>();
      this.sizes.set(pc, sizes.set(next.slot - slot, (sizes.get(next.slot - slot) ?? 0) + 1));
    }
  }
}

const guesses = new WeakMap<Trail, Guesses>();

/** Nothing, for a core of a kind that the weights were not fitted to, or once a stack has had its share of work. */
export function isLikelyReturn(trail: Trail, frame: FrameState, caller: FrameState): boolean | undefined {
  const { cpu, os, abi, entry, hasCompleteMap } = trail.core;
  const isFitted = cpu.name === 'x86_64' && abi.wordSize === 8 && os?.name === 'linux';
  if (!isFitted || entry === undefined || !hasCompleteMap || frame.sp % 8n !== 0n) return undefined;
  const own = guesses.get(trail) ?? new Guesses(trail);
  guesses.set(trail, own);
  return own.isLikely(frame, caller);
}
