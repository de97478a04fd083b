/** Seeded random cases. `npm run fuzz` sets other seeds, and more cases. */
import { writeFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect } from 'vitest';

const { FUZZ_SEED, FUZZ_SCALE = 1, FUZZ_TRAIL } = process.env;
/** No sample is over a few megabytes. */
const MAX_ALLOCATED = 600e6;

export function forCases(arbitrary, cases, use) {
  const property = fc.asyncProperty(arbitrary, async (each) => {
    // A hang never reports, so the case is noted before it is tried.
    if (FUZZ_TRAIL) writeFileSync(FUZZ_TRAIL, JSON.stringify([expect.getState().currentTestName, each]));
    const before = process.memoryUsage().arrayBuffers;
    await use(each);
    expect(process.memoryUsage().arrayBuffers - before).toBeLessThan(MAX_ALLOCATED);
  });
  return fc.assert(property, {
    seed: Number(FUZZ_SEED ?? 1975),
    numRuns: Math.ceil(cases * FUZZ_SCALE),
    endOnFailure: true,
  });
}

/** `use` gets copies of `original` with a few bytes changed, within `start` and `end`, and some of them cut short. */
export function survives(original, cases, use, [start, end] = [0, original.length]) {
  const within = (length) => fc.nat(Math.min(length, end - start) - 1);
  const offset = fc
    .oneof(
      within(256),
      within(256).map((back) => end - start - 1 - back),
      within(6000),
      within(end),
    )
    .map((at) => start + at);
  const edit = fc.tuple(
    offset,
    fc.oneof(fc.constantFrom(0, 1, 0x7f, 0x80, 0xff), fc.nat(255)),
    fc.constantFrom(1, 1, 2, 4, 8),
  );
  const damage = fc.tuple(fc.array(edit, { minLength: 1, maxLength: 8 }), fc.nat(3), offset);
  return forCases(damage, cases, ([edits, dice, cut]) => {
    const bytes = Buffer.from(original);
    for (const [at, value, length] of edits) bytes.fill(value, at, Math.min(bytes.length, at + length));
    return use(dice === 0 && end === original.length ? bytes.subarray(0, cut) : bytes);
  });
}
