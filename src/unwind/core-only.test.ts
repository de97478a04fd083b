import { execFileSync } from 'node:child_process';
import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { openLocalCore } from '../cli/local-core';
import { reportOf } from '../testing/cores';
import { build, run, scratchFolder } from '../testing/crash';
import { gdbFrames } from '../testing/gdb';
import { lacks } from '../testing/needs';
import { buildWithLibrary, C_SCENES } from '../testing/scenes';

const physical = (frames) => frames.filter(({ inlined }) => !inlined).map(({ pc }) => pc);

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
function measure(title, crashes, optionsFor = () => ({})) {
  const total = { right: 0, shown: 0, true: 0 };
  for (const crashed of crashes) {
    const truth = gdbFrames(crashed);
    const seen = new Set();
    const core = openLocalCore(crashed.path, { coreOnly: true, ...optionsFor(crashed) });
    for (const { id, frames } of reportOf(core).threads) {
      const [ours, theirs] = [physical(frames), physical(truth[id])];
      if (seen.has(theirs.join())) continue;
      seen.add(theirs.join());
      total.right += inCommon(ours, theirs);
      total.shown += ours.length;
      total.true += theirs.length;
    }
  }
  const [found, correct] = [total.right / total.true, total.right / total.shown];
  console.log(
    `${title}: ${crashes.length} crashes; ${total.right} of ${total.true} true frames found, ${total.shown} shown`,
  );
  return { found, correct };
}

describe.skipIf(lacks('kernel cores', 'gcc', 'g++', 'perl', 'gdb-multiarch'))('with no binaries, on x86-64', () => {
  function crashes(...flags) {
    const [c, cxx] = [buildWithLibrary('gcc', flags), build('scenes.cc', 'g++', [...flags, '-pthread'])];
    return [
      ...[...C_SCENES, 'library'].map((scene) => run(c, { args: [scene] })),
      ...['method', 'sort', 'thread', 'throw'].map((scene) => run(cxx, { args: [scene] })),
    ];
  }

  test.each([
    ['-O2', ['-O2', '-DPADDED']],
    ['-O0', ['-O0', '-DPADDED']],
  ])('%s: 90 in 100 true frames are found, and 85 in 100 shown are true', (title, flags) => {
    const { found, correct } = measure(title, crashes(...flags));
    expect(found).toBeGreaterThanOrEqual(0.9);
    expect(correct).toBeGreaterThanOrEqual(0.85);
  });

  test('the unwind tables of a small program are in the core, and are used', () => {
    const crashed = run(build('scenes.c', 'gcc', ['-O2']), { args: ['leftovers'] });
    const [{ id, frames }] = reportOf(openLocalCore(crashed.path, { coreOnly: true })).threads;
    expect(physical(frames)).toEqual(physical(gdbFrames(crashed)[id]));
    expect(frames.slice(1, 7).map(({ trust }) => trust)).toEqual(Array(6).fill('cfi'));
  });

  test('in large programs, whose frames hold many stale addresses, the true frames are still found', () => {
    const aborted = [
      ['bash', '-c', 'f() { kill -ABRT $$; }; for x in 1; do f; done'],
      ['perl', '-e', '@a = sort { kill "ABRT", $$ } 1..5'],
      ['gdb-multiarch', '-nx', '-batch', '-ex', 'python import os; os.abort()'],
    ].map(([name, ...args]) => {
      const [folder, program] = [scratchFolder(), execFileSync('which', [name], { encoding: 'utf8' }).trim()];
      symlinkSync(program, join(folder, 'crasher'));
      return run({ folder, program }, { args });
    });
    expect(measure('bash, perl and GDB', aborted).found).toBeGreaterThanOrEqual(0.9);
  });

  test('the program alone, without its libraries, does at least as well', () => {
    const { found, correct } = measure('-O2, with the program', crashes('-O2'), ({ program }) => ({ exe: [program] }));
    expect(found).toBeGreaterThanOrEqual(0.9);
    expect(correct).toBeGreaterThanOrEqual(0.85);
  });
});
