import { spawnSync } from 'node:child_process';
import { readFileSync, statSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { chunksOf, writeOutput } from '../cli/output-file';
import { openLocalCore } from '../node/local-core';
import { REPORT_WRITERS } from '../report';
import { corpusCores, corpusPath, open, reportOf, sampleBytes } from '../testing/cores';
import { build, run, scratchFolder } from '../testing/crash';
import { gdb, gdbFrames } from '../testing/gdb';
import { lacks } from '../testing/needs';
import { buildWithLibrary, toolsFor } from '../testing/scenes';
import { slimPieces } from './slim';

function slimmed(path, options) {
  const [core, output] = [openLocalCore(path, options), `${scratchFolder()}/slim`];
  writeOutput(output, chunksOf(slimPieces(core), core.source), path);
  return output;
}

function expectSameToGdb(crashed, sysroot) {
  const path = slimmed(crashed.path, { sysroot });
  const frames = gdbFrames(crashed, sysroot);
  expect(Object.values(frames).flat().length).toBeGreaterThan(3);
  expect(gdbFrames({ ...crashed, path }, sysroot)).toEqual(frames);
  return path;
}

const story = (core) => {
  const { signal, threads, modules, process } = reportOf(core);
  return [
    signal,
    process.argv,
    modules.map(({ path, base, buildId }) => [path, base, buildId]),
    threads.map(({ id, frames }) => [id, frames?.filter(({ trust }) => trust !== 'scan').map(({ pc }) => pc)]),
  ];
};

describe.skipIf(lacks('kernel cores', 'gcc', 'gdb-multiarch', 'readelf', 'eu-stack'))(
  'a core that is mostly heap',
  () => {
    const SECRETS = { TOKEN: 'ghp_Zq81Lm0PvT4xWe7Rk2Jd', PIN: 'x9Kq2w7', REMOVED: 'Uy6Tb3Nc8Vm1Xs5Za' };
    const env = Object.entries(SECRETS).map((pair) => pair.join('='));
    const secretsIn = (text) => Object.values(SECRETS).filter((value) => text.includes(value.slice(-12)));

    test.each([
      ['dynamic', [], []],
      ['dynamic, with threads', [], ['threads']],
      ['static, with threads', ['-static'], ['threads']],
    ])('%s', (_, flags, args) => {
      const crashed = run(build('secretive.c', 'gcc', ['-O1', '-g', '-pthread', ...flags]), { args, env });
      const path = expectSameToGdb(crashed);
      expect(statSync(path).size).toBeLessThan(statSync(crashed.path).size / 100);
      const headings = (core) =>
        gdb([crashed.program, core], 'thread apply all bt -frame-arguments none')
          .replace(/[\s\S]*?^Thread/m, '')
          .match(/LWP \d+|^#.*/gm);
      expect(headings(path)).toEqual(headings(crashed.path));
      const outputOf = (...call) => spawnSync(call[0], call.slice(1), { encoding: 'utf8' });
      expect(outputOf('readelf', '-aW', path)).toMatchObject({ status: 0, stderr: '' });
      const elfutils = (core) => outputOf('eu-stack', '--core', core, '-e', crashed.program).stdout;
      expect(elfutils(path)).toBe(elfutils(crashed.path));
      expect(story(openLocalCore(path))).toEqual(story(openLocalCore(crashed.path)));

      const [whole, slim] = [crashed.path, path].map((each) => readFileSync(each, 'latin1'));
      expect([secretsIn(whole), whole.includes('only-in-the-heap')]).toEqual([Object.values(SECRETS), true]);
      expect([secretsIn(slim), slim.includes('only-in-the-heap'), slim.includes('TOKEN=\0')]).toEqual([
        [],
        false,
        true,
      ]);

      const core = openLocalCore(crashed.path);
      for (const write of Object.values(REPORT_WRITERS)) expect(secretsIn(write(core, {}))).toEqual([]);
      expect(REPORT_WRITERS.text(core, {})).toContain('"Authorization: ••••••"');
      expect(secretsIn(REPORT_WRITERS.text(core, { showEnvironment: true }))).toEqual(Object.values(SECRETS));
    });

    test.each(['library', 'other-stack', 'assertion', 'null-call'])(
      'the scene %s keeps its frames and its diagnosis',
      (scene) => {
        const crashed = run(buildWithLibrary('gcc', ['-O2', '-g']), { args: [scene] });
        // Where a bad pointer came from is in the globals and the heap.
        const summaryOf = (path) =>
          reportOf(openLocalCore(path)).diagnosis.summary.replace(
            /^(?:Null|Call through|`).*?(?: in| from) (`\w+`, \S+): .*/,
            '$1',
          );
        expect(summaryOf(expectSameToGdb(crashed))).toBe(summaryOf(crashed.path));
      },
    );
  },
);

test.for(['i386', 'aarch64', 'ppc64'])('a slim core from %s has GDB’s frames', (cpu, { skip }) => {
  const { compiler, qemu, emulator, sysroot } = toolsFor(cpu);
  if (lacks(compiler, qemu, 'gdb-multiarch')) skip();
  expectSameToGdb(
    run(build('scenes.c', compiler, ['-O2', '-g', '-pthread', '-no-pie']), { args: ['callback'], emulator }),
    sysroot,
  );
});

test('a stack overflow is still one', () => {
  const path = `${scratchFolder()}/core`;
  const core = open(sampleBytes('maze'));
  writeOutput(path, chunksOf(slimPieces(core), core.source), '');
  expect(reportOf(open(readFileSync(path))).diagnosis.kind).toBe('stack-overflow');
});

describe.skipIf(lacks('shared'))('the corpus', () => {
  test.each(corpusCores().filter((path) => path.startsWith('elf/')))(
    '%s has the same threads and modules when slim',
    (name) => {
      const path = slimmed(corpusPath(name), { coreOnly: true });
      expect(story(openLocalCore(path, { coreOnly: true }))).toEqual(
        story(openLocalCore(corpusPath(name), { coreOnly: true })),
      );
    },
  );
});

test('another format is said not to be supported', () => {
  expect(() => slimPieces(open(sampleBytes('chain')))).toThrow(/not supported for this file.*only for ELF/);
});
