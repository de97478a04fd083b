/** Held against what the program knows: GDB 13 misreads floats in pieces on PowerPC, z/Architecture and the m68k. */
import { afterAll, expect, test } from 'vitest';
import { openLocalCore } from '../node/local-core';
import { build, run } from '../testing/crash';
import { ownValues } from '../testing/gdb-values';
import { lacks } from '../testing/needs';
import { toolsFor } from '../testing/scenes';
import { runUnderGdb } from '../testing/stub-core';
import { backtrace } from '../unwind/backtrace';
import { frameScope } from './scope';

const SOURCE = 'values/registers.c';
const PIECES = {
  'small.low': -300,
  'small.middle': -4,
  'small.top': 200,
  'fields.one': 5,
  'fields.two': -200,
  'fields.three': 70000,
};

function known(wordSize) {
  const held = (n) => ({
    single: n + 0.5,
    real: n + 0.1,
    other: -n - 0.25,
    precise: n + 0.125,
    wide: -(BigInt(n) << BigInt(wordSize * 16 - 8)) - 1n,
    'pair.first': n + 0.25,
    'pair.second': n + 0.75,
    ...Object.fromEntries([0, 1, 2, 3].map((lane) => [`lanes[${lane}]`, n + lane])),
  });
  return [
    { ...held(3), ...PIECES, given: 1.5, 'wave.real': 2.5, 'wave.imaginary': -3.5 },
    { ...held(2), ...PIECES, passed: 1.1, narrow: 1.5 },
    held(1),
  ];
}

let total = 0;
afterAll(() => console.log(`${total} known values were found.`));

/** The compiler may lose a value, but none may be wrong, and none may be said to be missing from the core. */
function expectKnownValues({ path, program }) {
  const core = openLocalCore(path, { exe: [program] });
  const [thread] = core.threads;
  const { frames } = backtrace(core, thread);
  const first = frames.findIndex(({ place }) => place.function === 'third');
  const pairs = known(core.abi.wordSize).flatMap((values, index) => {
    const ours = ownValues(frameScope(core, thread, frames, first + index));
    return Object.entries(values).flatMap(([name, value]) => {
      const own = ours.get(name) ?? ours.get(name.replace(/[.[].*/, ''));
      return own?.startsWith('<optimized out') ? [] : [[`#${index} ${name} ${own}`, `#${index} ${name} ${value}`]];
    });
  });
  total += pairs.length;
  expect(pairs.map(([own]) => own)).toEqual(pairs.map(([, value]) => value));
  expect(pairs.length).toBeGreaterThanOrEqual(20);
}

test.skipIf(lacks('kernel cores', 'gcc', 'clang-16', 'i686-linux-gnu-gcc')).each([
  ['gcc', ''],
  ['gcc', '-DHANDLER'],
  ['clang-16', ''],
  ['i686-linux-gnu-gcc', '-msse2 -mfpmath=sse'],
])('registers on x86, by %s %s', (compiler, flags) =>
  expectKnownValues(run(build(SOURCE, compiler, `-O2 -g -static ${flags}`.trim().split(' ')))),
);

// QEMU's stub shows only 32 bits of each of MIPS's floating-point registers.
const BUILDS = [
  ['aarch64', 'gcc', ''],
  ['aarch64', 'gcc', '-DHANDLER'],
  ['arm', 'gcc', ''],
  ['ppc', 'gcc', ''],
  ['ppc64', 'gcc', '-maltivec'],
  ['s390x', 'gcc', ''],
  ['mips', 'gcc', '-mfp32'],
  ['m68k', 'gcc', ''],
  ['riscv64', 'gcc', ''],
  ['sparc64', 'gcc', ''],
  ['aarch64', 'clang', ''],
  ['arm', 'clang', ''],
  ['ppc', 'clang', ''],
  ['ppc64', 'clang', '-maltivec'],
  ['s390x', 'clang', ''],
  ['mips', 'clang', '-mfp32'],
  ['riscv64', 'clang', ''],
];

for (const [cpu, family, more] of BUILDS) {
  const { compiler: gcc, qemu, emulator } = toolsFor(cpu);
  const [compiler, target] = family === 'gcc' ? [gcc, ''] : ['clang-16', `--target=${gcc.replace('-gcc', '')}`];
  test.skipIf(lacks(gcc, compiler, qemu, 'gdb-multiarch'))(`registers on ${cpu}, by ${family} ${more}`, () => {
    const built = build(SOURCE, compiler, `-O2 -g -static ${target} ${more}`.trim().split(/ +/));
    expectKnownValues(runUnderGdb(built, cpu, emulator));
  });
}
