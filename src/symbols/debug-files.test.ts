import { execFileSync } from 'node:child_process';
import { copyFileSync, mkdirSync, readFileSync, renameSync, rmSync, truncateSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { lazy } from '../bytes/lazy';
import { openLocalCore } from '../node/local-core';
import { openLocalFile, sourceOf } from '../node/local-file';
import { open, reportOf, warningCodes } from '../testing/cores';
import { build, crash, run, scratchFolder } from '../testing/crash';
import { gdb, gdbFrames } from '../testing/gdb';
import { lacks } from '../testing/needs';
import { buildWithLibrary } from '../testing/scenes';
import { withBinaries } from '.';

const linesOf = (frames) =>
  frames.filter(({ file }) => /scenes\.c$/.test(file)).map((frame) => `${frame.pc} ${frame.function} ${frame.line}`);
const ownLines = (core) => linesOf(reportOf(core).threads[0].frames);

/** A crash, GDB's view of it while the program was whole, and a shell in its folder. */
function crashed(...flags) {
  const dead = run(build('scenes.c', 'gcc', ['-O2', '-g', '-pthread', ...flags]), { args: ['callback'] });
  const expected = linesOf(Object.values(gdbFrames(dead))[0]);
  expect(expected.length).toBeGreaterThan(6);
  return {
    ...dead,
    expected,
    shell: (script) => execFileSync('bash', ['-ec', script], { cwd: dead.folder, encoding: 'utf8' }),
  };
}

const SPLIT = 'objcopy --only-keep-debug crasher crasher.debug; strip crasher';

describe.skipIf(lacks('kernel cores', 'gcc', 'objcopy', 'dwz', 'xz', 'gdb-multiarch'))(
  'binaries and debug files',
  () => {
    test.each(['zlib', 'zlib-gnu', 'zstd'])('debug sections compressed with %s', (kind) => {
      const { path, expected, shell } = crashed();
      expect(shell(`objcopy --compress-debug-sections=${kind} crasher; readelf -SW crasher`)).toMatch(
        /\.zdebug_info|\.debug_info.* C /,
      );
      expect(ownLines(openLocalCore(path))).toEqual(expected);
    });

    test('a debug file is found by its build id under the sysroot, and works without its binary', () => {
      const { path, folder, expected, shell } = crashed();
      const id = shell('readelf -n crasher').match(/Build ID: (\w+)/)[1];
      const debug = `root/usr/lib/debug/.build-id/${id.slice(0, 2)}/${id.slice(2)}.debug`;
      shell(`${SPLIT}; mkdir -p ${dirname(debug)}; mv crasher.debug ${debug}`);
      const stripped = openLocalCore(path);
      expect([ownLines(stripped), reportOf(stripped).modules[0].missing]).toEqual([[], ['symbols', 'lines']]);
      expect(ownLines(openLocalCore(path, { sysroot: join(folder, 'root') }))).toEqual(expected);
      const alone = openLocalCore(path, { coreOnly: true, exe: [join(folder, debug)] });
      expect(ownLines(alone)).toEqual(expect.arrayContaining(expected));
      expect(reportOf(alone).modules[0].missing).toContain('code');
    });

    test('with no build id, a debug file is found by its link, and refused if its checksum differs', () => {
      const { path, expected, shell } = crashed('-Wl,--build-id=none');
      shell(`${SPLIT}; objcopy --add-gnu-debuglink=crasher.debug crasher; mkdir .debug; mv crasher.debug .debug`);
      expect(ownLines(openLocalCore(path))).toEqual(expected);
      shell('echo >> .debug/crasher.debug');
      expect([ownLines(openLocalCore(path)), warningCodes(openLocalCore(path))]).toEqual([[], ['binary-mismatch']]);
    });

    test.each(['', '--dwarf-5'])('names that dwz %s moved to a shared file', (flag) => {
      const { path, expected, shell } = crashed();
      shell(`cp crasher twin; dwz ${flag} -m shared.dwz crasher twin`);
      expect(ownLines(openLocalCore(path))).toEqual(expected);
      shell('rm shared.dwz');
      expect(ownLines(openLocalCore(path))).not.toEqual(expected);
      expect(reportOf(openLocalCore(path)).modules[0].missing).toEqual(['the dwz file']);
    });

    test('MiniDebugInfo names the functions of a stripped program', () => {
      const { path, shell } = crashed();
      shell(
        `${SPLIT}; objcopy -g crasher.debug mini; rm crasher.debug; xz mini; objcopy --add-section .gnu_debugdata=mini.xz crasher`,
      );
      const names = reportOf(openLocalCore(path)).threads[0].frames.map((frame) => frame.function);
      expect(names.slice(0, 4)).toEqual(['leaf', 'middle', 'outer', 'compare']);
    });

    test('of a debug file of a gigabyte, little is read', () => {
      const { path, folder, program, expected, shell } = crashed();
      shell('objcopy --dump-section .debug_info=info crasher');
      // The section is moved to the file's end, and made to reach over a hole of a gigabyte.
      const [bytes, info] = [readFileSync(program), readFileSync(join(folder, 'info'))];
      const header =
        Number(bytes.readBigUInt64LE(40)) + 64 * Number(shell('readelf -SW crasher').match(/(\d+)\] \.debug_info/)[1]);
      bytes.writeBigUInt64LE(BigInt(bytes.length), header + 24);
      bytes.writeBigUInt64LE(10n ** 9n, header + 32);
      writeFileSync(program, Buffer.concat([bytes, info]));
      truncateSync(program, bytes.length + 1e9);
      const source = sourceOf(openLocalFile(program));
      let total = 0;
      function read(offset, length) {
        total += length;
        return source.read(offset, length);
      }
      const core = withBinaries(open(readFileSync(path)), [{ name: 'crasher', source: { size: source.size, read } }]);
      expect(ownLines(core)).toEqual(expect.arrayContaining(expected));
      expect(total).toBeLessThan(1e6);
    });

    test.each(['sha1', 'none'])('another build is refused, with a build id of %s', (id) => {
      const flags = [`-Wl,--build-id=${id}`];
      const source = (limit) => `int *volatile p; int main(int argc) { puts("limit ${limit}"); return *p + ${limit}; }`;
      const [{ path, program }, other] = [1, 2].map((limit) => crash(source(limit), { flags }));
      const renamed = join(scratchFolder(), 'renamed');
      renameSync(program, renamed);
      const nameIn = (core) => reportOf(core).threads[0].frames[0].function;
      expect(nameIn(openLocalCore(path, { exe: [renamed] }))).toBe('main');

      copyFileSync(other.program, program);
      for (const core of [openLocalCore(path), openLocalCore(path, { coreOnly: true, exe: [program] })])
        expect([warningCodes(core), nameIn(core)]).toEqual([['binary-mismatch'], undefined]);
      expect(warningCodes(openLocalCore(path, { exe: [renamed] }))).toEqual([]);
    });

    const withLibrary = lazy(() => run(buildWithLibrary('gcc', ['-O2']), { args: ['library'] }));
    const namesIn = (core) => reportOf(core).threads[0].frames.map((frame) => frame.function);

    test('pages that were not dumped come from the binary, and hold what GDB reads', () => {
      const { path, program } = withLibrary();
      const core = openLocalCore(path);
      const { pc } = core.threads[0];
      const theirs = gdb([program, path], 'x/8bx $pc')
        .match(/:((\s+0x\w\w){8})/)[1]
        .trim()
        .split(/\s+/)
        .map(Number);
      expect([core.memory.runFrom(pc).state, ...core.memory.readAvailable(pc, 8)]).toEqual(['from-binary', ...theirs]);
      expect(openLocalCore(path, { coreOnly: true }).memory.runFrom(pc).state).toBe('not-dumped');
    });

    test('binaries are looked for beside the core and under the sysroot, and a pipe in their place is not opened', () => {
      const { path, folder, program } = withLibrary();
      const [elsewhere, sysroot] = [scratchFolder(), scratchFolder()];
      const moved = join(elsewhere, 'core');
      copyFileSync(path, moved);
      renameSync(program, join(elsewhere, 'crasher'));
      mkdirSync(join(sysroot, folder), { recursive: true });
      renameSync(join(folder, 'librelay.so'), join(sysroot, folder, 'librelay.so'));
      execFileSync('mkfifo', [program]);
      expect(namesIn(openLocalCore(moved))).toContain('main');
      expect(namesIn(openLocalCore(moved))).not.toContain('relay');
      expect(namesIn(openLocalCore(moved, { sysroot }))).toContain('relay');
      expect(namesIn(openLocalCore(moved, { sysroot, coreOnly: true }))).not.toContain('main');
      expect(() => openLocalCore(moved, { sysroot: join(sysroot, 'missing') })).toThrow(/no such folder/);
      rmSync(program);
    });
  },
);
