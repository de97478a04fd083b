import { rmSync, writeFileSync } from 'node:fs';
import { test } from 'vitest';
import { build, run } from '../../testing/crash';
import { fittedWeights, samplesOf, trueFrames } from '../../testing/fit-weights';
import { LARGE_PROGRAMS, largeCrashes } from '../../testing/large-crashes';
import { RECURSIONS, smallCrashes } from '../../testing/scenes';

function* crashes() {
  for (const [name, { fitted }] of Object.entries(LARGE_PROGRAMS)) yield* largeCrashes(name, fitted);
  for (const level of ['0', '2']) {
    yield* smallCrashes(`-O${level}`, '-DPADDED');
    const rust = build('scenes.rs', 'rustc', [`-Copt-level=${level}`, '-Cpanic=abort']);
    for (const scene of ['method', 'thread', 'panic']) yield run(rust, { args: [scene] });
    const recursion = build('recursion.c', 'gcc', [`-O${level}`, '-DPADDED']);
    for (const way of RECURSIONS) yield run(recursion, { args: [way], setUp: 'ulimit -s 128' });
  }
}

test.runIf(process.env.FIT)(
  'FIT=1 writes weights.json anew',
  () => {
    const [samples, seen] = [[], new Set()];
    for (const { path } of crashes()) {
      samples.push(...samplesOf(path, trueFrames(path), seen));
      rmSync(path);
    }
    writeFileSync(new URL('weights.json', import.meta.url), `${JSON.stringify(fittedWeights(samples), null, 2)}\n`);
  },
  1_800_000,
);
