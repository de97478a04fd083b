import { describe, expect, test } from 'vitest';
import { openLocalCore } from '../node/local-core';
import { markdownReport } from '../report/markdown';
import { textReport } from '../report/text';
import { reportOf } from '../testing/cores';
import { build, crash, crasherPath, run } from '../testing/crash';
import { gdbFrames } from '../testing/gdb';
import { lacks } from '../testing/needs';
import { C_SCENES } from '../testing/scenes';

const alone = ({ path }) => openLocalCore(path, { coreOnly: true });
const framesOf = (core) => reportOf(core).threads[0].frames;

describe.skipIf(lacks('kernel cores', 'gcc', 'gdb-multiarch'))('doubtful frames', () => {
  const scenes = (...flags) => build('scenes.c', 'gcc', ['-pthread', ...flags]);

  test.each(['-O0', '-O2'])('at %s, each frame that is not marked is one of GDB’s', (level) => {
    const built = scenes(level, '-DPADDED');
    for (const scene of C_SCENES) {
      const crashed = run(built, { args: [scene] });
      const [{ id, frames }] = reportOf(alone(crashed)).threads;
      const sure = frames.filter(({ doubtful }) => !doubtful).map(({ pc }) => pc);
      expect(gdbFrames(crashed)[id].map(({ pc }) => pc)).toEqual(expect.arrayContaining(sure));
      expect(framesOf(openLocalCore(crashed.path)).filter(({ doubtful }) => doubtful)).toEqual([]);
    }
  });

  test('a table does not make a fact of what was reached from a scan, in any report', () => {
    const core = alone(run(scenes('-O2'), { args: ['assertion'] }));
    const [first, ...callers] = framesOf(core);
    expect(first.doubtful).toBeUndefined();
    expect(callers.map(({ trust }) => trust)).toContain('cfi');
    expect(callers.every(({ doubtful }) => doubtful)).toBe(true);
    for (const report of [textReport, markdownReport]) expect(report(core)).toContain('cfi, doubtful');
  });

  test('the frame of a handler that has returned is no fact', () => {
    const crashed = crash(
      `#define PADDED\n#include "${crasherPath('padding.h')}"
      void handle(int number) {}
      __attribute__((noinline)) void large(void) { volatile char b[16384]; b[0] = 1; abort(); }
      __attribute__((noinline)) void signalled(void) { volatile char b[300]; b[0] = 1; raise(SIGUSR1); b[0] = 2; }
      int main(void) { signal(SIGUSR1, handle); signalled(); large(); }`,
      { flags: ['-Wl,-z,now'] },
    );
    const frames = framesOf(alone(crashed));
    expect(frames.map(({ trust }) => trust)).toContain('signal-frame');
    expect(frames.filter(({ doubtful }) => !doubtful)).toHaveLength(1);
  });

  test('the caller of a null pointer, and the frame that a signal interrupted, are facts', () => {
    const built = scenes('-O2', '-DPADDED');
    expect(framesOf(alone(run(built, { args: ['null-call'] })))[1].doubtful).toBeUndefined();
    const frames = framesOf(alone(run(built, { args: ['handler'] })));
    const interrupted = frames.findIndex(({ trust }) => trust === 'signal-frame');
    expect(frames.slice(interrupted - 1, interrupted + 1).map(({ doubtful }) => doubtful)).toEqual([true, undefined]);
  });
});
