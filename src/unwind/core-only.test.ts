import { rmSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { openLocalCore } from '../node/local-core';
import { reportOf } from '../testing/cores';
import { build, run } from '../testing/crash';
import { gdb, gdbFrames } from '../testing/gdb';
import { LARGE_PROGRAMS, largeCrashes } from '../testing/large-crashes';
import { lacks } from '../testing/needs';
import { RECURSIONS, smallCrashes } from '../testing/scenes';

const physical = (frames) => frames.filter(({ inlined, tailCall }) => !inlined && !tailCall).map(({ pc }) => pc);

/** The length of the longest common subsequence: a frame counts only in its right order. */
function inCommon(ours, theirs) {
  let row = theirs.map(() => 0);
  for (const pc of ours) {
    const above = row;
    row = [];
    theirs.forEach((their, at) => {
      row[at] = pc === their ? (above[at - 1] ?? 0) + 1 : Math.max(above[at], row[at - 1] ?? 0);
    });
  }
  return row.at(-1);
}

/** Of the crashed thread, and of each other thread with a stack of its own. */
function measure(title, crashes, { optionsFor = () => ({}), threadCount } = {}) {
  const total = { crashes: 0, right: 0, shown: 0, true: 0 };
  for (const crashed of crashes) {
    const truth = gdbFrames(crashed);
    const seen = new Set();
    const core = openLocalCore(crashed.path, { coreOnly: true, ...optionsFor(crashed) });
    for (const { id, frames } of reportOf(core).threads.slice(0, threadCount)) {
      const [ours, theirs] = [physical(frames), physical(truth[id])];
      if (seen.has(theirs.join())) continue;
      seen.add(theirs.join());
      total.right += inCommon(ours, theirs);
      total.shown += ours.length;
      total.true += theirs.length;
      expect(theirs).toEqual(
        expect.arrayContaining(physical(frames.slice(0, 100).filter(({ doubtful }) => !doubtful))),
      );
    }
    total.crashes++;
    rmSync(crashed.path);
  }
  const [found, correct] = [total.right / total.true, total.right / total.shown];
  console.log(
    `${title}: ${total.crashes} crashes; ${total.right} of ${total.true} true frames found, ${total.shown} shown`,
  );
  return { found, correct };
}

describe.skipIf(lacks('kernel cores', 'gcc', 'g++', 'gdb-multiarch'))('with no binaries, on x86-64', () => {
  test.each([
    ['-O2', ['-O2', '-DPADDED']],
    ['-O0', ['-O0', '-DPADDED']],
  ])('%s: 90 in 100 true frames are found, and 85 in 100 shown are true', (title, flags) => {
    const { found, correct } = measure(title, smallCrashes(...flags));
    expect(found).toBeGreaterThanOrEqual(0.9);
    expect(correct).toBeGreaterThanOrEqual(0.85);
  });

  test('the unwind tables of a small program are in the core, and are used', () => {
    const crashed = run(build('scenes.c', 'gcc', ['-O2']), { args: ['leftovers'] });
    const [{ id, frames }] = reportOf(openLocalCore(crashed.path, { coreOnly: true })).threads;
    expect(physical(frames)).toEqual(physical(gdbFrames(crashed)[id]));
    expect(frames.slice(1, 7).map(({ trust }) => trust)).toEqual(Array(6).fill('cfi'));
  });

  test.each(['-O0', '-O2'])('at %s, all the levels of a recursion that used up its stack are found', (level) => {
    const built = build('recursion.c', 'gcc', [level, '-DPADDED']);
    for (const way of RECURSIONS) {
      const crashed = run(built, { args: [way], setUp: 'ulimit -s 96' });
      const said = gdb([crashed.program, crashed.path], 'set backtrace past-main on', 'bt -1');
      const theirs = Number([...said.matchAll(/^#(\d+)/gm)].at(-1)[1]) + 1;
      const ours = reportOf(openLocalCore(crashed.path, { coreOnly: true })).threads[0].frames.length;
      expect(theirs).toBeGreaterThan(500);
      expect(Math.abs(ours - theirs), way).toBeLessThanOrEqual(4);
    }
  });

  test('the program alone, without its libraries, does at least as well', () => {
    const { found, correct } = measure('-O2, with the program', smallCrashes('-O2'), {
      optionsFor: ({ program }) => ({ exe: [program] }),
    });
    expect(found).toBeGreaterThanOrEqual(0.9);
    expect(correct).toBeGreaterThanOrEqual(0.85);
  });
});

/** `FITTED=1` also measures the crashes that the weights were fitted to. */
for (const [name, sets] of Object.entries(LARGE_PROGRAMS)) {
  for (const set of process.env.FITTED ? ['fitted', 'heldOut'] : ['heldOut']) {
    if (sets[set].length === 0) continue;
    test.skipIf(lacks('kernel cores', 'gcc', 'gdb-multiarch', name))(
      `${name}, ${set}: 90 in 100 of the crashed thread’s frames are found, and half of those shown are true`,
      () => {
        const { found, correct } = measure(`${name}, ${set}`, largeCrashes(name, sets[set]), { threadCount: 1 });
        expect(found).toBeGreaterThanOrEqual(0.9);
        expect(correct).toBeGreaterThanOrEqual(0.5);
      },
      600_000,
    );
  }
}
