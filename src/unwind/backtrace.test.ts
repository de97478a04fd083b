import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { openLocalCore } from '../cli/local-file';
import { netbsdCore } from '../samples/made-up/netbsd';
import { open, patched, warningCodes, withProgram } from '../testing/cores';
import { compile, crash } from '../testing/crash';
import { gdb } from '../testing/gdb';
import { lacks } from '../testing/needs';
import { backtrace } from './backtrace';

const SOURCE = `void touch(void) {}
int third(int *p) { touch(); return *p; }
int second(int *p, int n) { return n ? second(p, n - 1) + 1 : third(p) + 1; }
int first(void) { return second(0, 2) + 1; }
int main() { return first() + 1; }`;

function gdbFrames({ program, path }) {
  const frames = gdb([program, path], 'echo ==\\n', 'bt')
    .split('==\n')[1]
    .matchAll(/^#\d+ +(0x[\da-f]+) in \.?(\w+)/gm);
  return [...frames].map(([, pc, name]) => [BigInt(pc), name]);
}

const framesOf = (core) => backtrace(core, core.threads[0]);

describe.skipIf(lacks('kernel cores', 'gcc', 'gdb-multiarch'))('on x86-64', () => {
  test('frame pointers and ELF symbols give GDB’s frames, and another build is refused', () => {
    const crashed = crash(SOURCE, { flags: ['-O0'] });
    const theirs = gdbFrames(crashed);
    const ours = framesOf(openLocalCore(crashed.path, { exe: [crashed.program] }));
    expect(theirs).toHaveLength(6);
    expect(ours.slice(0, 6).map((frame) => [frame.pc, frame.function])).toEqual(theirs);

    const rebuilt = withProgram(openLocalCore(crashed.path), 'crasher', readFileSync(compile(SOURCE).program));
    expect([warningCodes(rebuilt), framesOf(rebuilt)[0].function]).toEqual([['binary-mismatch'], undefined]);
  });
});

describe.skipIf(lacks('gdb-multiarch', 'qemu-ppc64', 'powerpc64-linux-gnu-gcc', 'qemu-i386', 'i686-linux-gnu-gcc'))(
  'under QEMU',
  () => {
    test.each([
      ['i686-linux-gnu-gcc', 'qemu-i386'],
      ['powerpc64-linux-gnu-gcc', 'qemu-ppc64'],
    ])('the sure frames of %s are GDB’s', (compiler, qemu) => {
      const crashed = crash(SOURCE, { compiler, flags: ['-O0', '-static'], emulator: [qemu, '-s', '131072'] });
      const theirs = gdbFrames(crashed).map(([pc]) => pc);
      const ours = framesOf(openLocalCore(crashed.path)).filter(({ isDoubtful }) => !isDoubtful);
      expect(theirs).toHaveLength(6);
      expect(ours.slice(0, 6).map(({ pc }) => pc)).toEqual(theirs);
    });
  },
);

test('a chain of frames that loops ends', () => {
  const looped = open(patched(netbsdCore(), false, [528 + 0x30, 4, 0x0dff_fe10]));
  expect(framesOf(looped).map(({ pc }) => pc)).toEqual([0x2184n, 0x2142n, 0x20e6n]);
});
