import { basename } from 'node:path';
import { describe, expect, test } from 'vitest';
import { lazy } from '../bytes/lazy';
import { openLocalCore } from '../node/local-core';
import { reportOf } from '../testing/cores';
import { build, run } from '../testing/crash';
import { gdbFrames } from '../testing/gdb';
import { lacks } from '../testing/needs';
import { buildWithLibrary, C_SCENES, toolsFor } from '../testing/scenes';

/** The last word of a name: GDB prints template arguments, closures and parameters in ways of its own. */
function stem(name) {
  let bare = name
    ?.replace(/ \[clone.*| const$|\[abi:\w+\]|^\.|(\.(isra|constprop|part|cold|llvm)|@).*/g, '')
    .replace(/operator\(\)/g, 'operator')
    .replaceAll('->', '');
  while (/<[^<>]*>|\([^()]*\)/.test(bare ?? '')) bare = bare.replace(/<[^<>]*>|\([^()]*\)/g, '');
  const word = bare?.split(/::| /).findLast(Boolean);
  return word
    ?.replace(/^\{+closure.*/, 'closure')
    .replace('{{vtable.shim}}', '')
    .replace('rust_begin_unwind', 'panic_handler');
}

/** libc has several names for many of its functions, and either of us may take any. */
function areAliases(core, ours, theirs) {
  const addresses = (name) =>
    core.binaries
      .flatMap((binary) => binary.symbolsLike(name, 1))
      .filter((each) => each.name === name)
      .map(({ address }) => address);
  return ours && theirs && addresses(ours).some((address) => addresses(theirs).includes(address));
}

function expectGdbsFrames(crashed, sysroot) {
  const core = openLocalCore(crashed.path, { sysroot });
  const theirThreads = gdbFrames(crashed, sysroot);
  const { threads, warnings } = reportOf(core);
  expect(warnings).toEqual([]);
  expect(threads.map(({ id }) => String(id)).sort()).toEqual(Object.keys(theirThreads).sort());
  for (const { id, frames } of threads) {
    // On PowerPC, GDB ends with the null return address of the outermost frame.
    const theirs = theirThreads[id].filter(({ pc }, index) => index === 0 || pc !== '0x0');
    const lineOf = ({ pc, inlined, file, line }, name) =>
      `${pc} ${inlined ? 'inlined ' : ''}${name ?? '?'} ${line ? `${basename(file)}:${line}` : ''}`;
    const ours = frames.map((frame, index) => {
      const their = theirs[index]?.function;
      const isSame = (frame.signalTrampoline && !their) || areAliases(core, frame.function, their?.replace(/^\./, ''));
      return lineOf(frame, stem(isSame ? their : frame.function));
    });
    expect(theirs.length).toBeGreaterThan(2);
    expect(ours).toEqual(theirs.map((frame) => lineOf(frame, stem(frame.function))));
  }
}

function scenes(title, builder, names, { emulator, sysroot } = {}) {
  const built = lazy(builder);
  test.each(names)(`${title}: %s`, (scene) => expectGdbsFrames(run(built(), { args: [scene], emulator }), sysroot));
}

const FEW = ['chain', 'threads', 'other-stack'];

describe.skipIf(lacks('kernel cores', 'gcc', 'g++', 'clang-16', 'rustc', 'gdb-multiarch'))(
  'frames equal GDB’s on x86-64',
  () => {
    scenes('C -O0', () => buildWithLibrary('gcc', ['-O0', '-g']), [
      'chain',
      'callback',
      'threads',
      'handler',
      'library',
    ]);
    scenes('C -O2', () => buildWithLibrary('gcc', ['-O2', '-g']), [...C_SCENES, 'library']);
    scenes('C stripped', () => buildWithLibrary('gcc', ['-O2', '-s']), ['callback', 'handler', 'library']);
    scenes('C static', () => build('scenes.c', 'gcc', ['-O2', '-g', '-static', '-pthread']), [...FEW, 'assertion']);
    scenes('C not PIE', () => build('scenes.c', 'gcc', ['-O2', '-g', '-no-pie', '-pthread']), ['chain']);
    scenes('C .debug_frame', () => build('scenes.c', 'gcc', ['-O2', '-g', '-fno-asynchronous-unwind-tables']), [
      'alloca',
    ]);
    for (const flag of ['-gdwarf-2', '-gdwarf-3', '-gdwarf-4', '-gdwarf64', '-flto'])
      scenes(`C ${flag}`, () => build('scenes.c', 'gcc', ['-O2', '-g', flag]), ['callback']);
    for (const flag of ['-gdwarf-4', '-gdwarf-5'])
      scenes(`Clang ${flag}`, () => build('scenes.c', 'clang-16', ['-O2', flag, '-ffunction-sections']), ['callback']);
    for (const level of ['-O0', '-O2'])
      scenes(`C++ ${level}`, () => build('scenes.cc', 'g++', [level, '-g', '-pthread']), [
        'method',
        'sort',
        'thread',
        'throw',
      ]);
    for (const level of ['0', '2'])
      scenes(`Rust -O${level}`, () => build('scenes.rs', 'rustc', ['-g', `-Copt-level=${level}`, '-Cpanic=abort']), [
        'method',
        'thread',
        'panic',
      ]);
  },
);

/** GDB 13 loses its way in QEMU's signal frames on some CPUs: signal-frames.test.ts covers those. */
const FOREIGN_SCENES = {
  i386: 'callback threads null-call handler other-stack assertion',
  aarch64: 'callback threads null-call handler other-stack assertion',
  arm: 'callback threads null-call other-stack assertion',
  ppc64: 'callback threads null-call assertion',
  s390x: 'callback threads null-call handler assertion',
  mips: 'callback null-call handler other-stack',
};

for (const [cpu, names] of Object.entries(FOREIGN_SCENES)) {
  const { compiler, qemu, ...tools } = toolsFor(cpu);
  describe.skipIf(lacks(compiler, qemu, 'gdb-multiarch'))(`frames equal GDB’s on ${cpu}`, () => {
    const built =
      (...flags) =>
      () =>
        build('scenes.c', compiler, ['-pthread', '-g', ...flags]);
    // On a newer s390x a leaf saves its caller's frame pointer in a floating-point register, which QEMU's core lacks.
    scenes('-O0', built('-O0', '-static', ...(cpu === 's390x' ? ['-march=z900'] : [])), ['chain'], tools);
    scenes('-O2', built('-O2', '-static'), names.split(' '), tools);
    if (cpu === 'aarch64') scenes('dynamic', built('-O2', '-no-pie'), ['callback'], tools);
    if (cpu === 'arm')
      scenes('exidx alone', built('-O2', '-static', '-g0', '-funwind-tables'), ['callback', 'alloca'], tools);
  });
}
