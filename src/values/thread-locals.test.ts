import { describe, expect, test } from 'vitest';
import { openLocalCore } from '../node/local-core';
import { build, run, scratchFolder } from '../testing/crash';
import { lacks } from '../testing/needs';
import { toolsFor, WITHOUT_CORES } from '../testing/scenes';
import { runUnderGdb } from '../testing/stub-core';
import { evaluate } from './expressions';
import { processScope } from './scope';
import { viewOf } from './view-of';

const SOURCE = 'values/thread-locals.c';
/** What the program adds to a thread's id. */
const ADDED = { exported: 1, private: 2, linked: 3, opened: 4, fixed: 5, errno: 6 };
const UNUSED = '<this thread has not used its library’s thread-locals>';

const buildStatic = (compiler) => build(SOURCE, compiler, ['-g', '-O1', '-pthread', '-static', '-DSTATIC']);

function buildDynamic(compiler, ...more) {
  const folder = scratchFolder();
  for (const name of ['linked', 'stale', 'opened', 'fixed']) {
    // This model puts a library that is opened late among those that were there at the start. musl refuses it.
    const model = name === 'fixed' && compiler !== 'musl-gcc' ? ['-ftls-model=initial-exec'] : [];
    const flags = ['-g', '-shared', '-fPIC', `-DNAME=${name}`, `-DSET=set_${name}`, ...model];
    build(SOURCE, compiler, flags, folder, `lib${name}.so`);
  }
  return build(
    SOURCE,
    compiler,
    [...`-g -O1 -pthread -L. -Wl,--no-as-needed -llinked -Wl,-rpath,${folder}`.split(' '), ...more],
    folder,
  );
}

/** For each thread in the order that they were made, each value less what it should be, or else its text. */
function misses(crashed, names, sysroot) {
  const core = openLocalCore(crashed.path, { exe: [crashed.program], sysroot });
  return core.threads
    .toSorted((a, b) => a.id - b.id)
    .map((thread) =>
      names.flatMap((name) => {
        const { text } = viewOf(evaluate(name, processScope(core, thread)));
        return text === String(thread.id + ADDED[name]) ? [] : `${name} ${text}`;
      }),
    );
}

const OWN = ['exported', 'private'];
const ALL = [...OWN, 'linked', 'opened', 'fixed'];
/** The last thread sets none of the libraries' variables. */
const LAZY = [[], [], ['linked -1', `opened ${UNUSED}`, 'fixed -1']];
const EAGER = [[], [], ['linked -1', 'opened -1', 'fixed -1']];

describe.skipIf(lacks('kernel cores', 'gcc', 'clang-16', 'musl-gcc', 'i686-linux-gnu-gcc'))('thread-locals', () => {
  test.each(['gcc', 'clang-16', 'musl-gcc', 'i686-linux-gnu-gcc'])('of a static program by %s', (compiler) =>
    expect(misses(run(buildStatic(compiler)), OWN)).toEqual([[], [], []]),
  );
  test('of glibc’s libraries, errno too', () =>
    expect(misses(run(buildDynamic('gcc')), [...ALL, 'errno'])).toEqual(LAZY));
  test('of libraries on the i386', () => {
    const { compiler, sysroot } = toolsFor('i386');
    const built = buildDynamic(compiler, `-Wl,-I${sysroot}/lib/ld-linux.so.2,-rpath,${sysroot}/lib`);
    expect(misses(run(built), ALL)).toEqual(LAZY);
  });
  test('of musl’s libraries', () => expect(misses(run(buildDynamic('musl-gcc')), ALL)).toEqual(EAGER));
});

/** Where code has a fast way to a fixed place, glibc gives one to a late library too. */
const WITH_LIBRARIES = { aarch64: EAGER, arm: LAZY, ppc64: EAGER, ppc: EAGER, s390x: LAZY, m68k: LAZY };

for (const [cpu, expected] of Object.entries(WITH_LIBRARIES)) {
  const { compiler, qemu, emulator, sysroot } = toolsFor(cpu);
  test.skipIf(lacks(compiler, qemu))(`thread-locals of libraries on ${cpu}`, () =>
    expect(misses(run(buildDynamic(compiler), { emulator }), ALL, sysroot)).toEqual(expected),
  );
}

// QEMU's core of a MIPS program does not lead to its libraries.
for (const cpu of ['mips', 'aarch64']) {
  const { compiler, qemu, emulator } = toolsFor(cpu);
  test.skipIf(lacks(compiler, qemu))(`thread-locals of a static program on ${cpu}`, () =>
    expect(misses(run(buildStatic(compiler), { emulator }), OWN)).toEqual([[], [], []]),
  );
}

for (const cpu of Object.keys(WITHOUT_CORES)) {
  const { compiler, qemu, emulator } = toolsFor(cpu);
  test.skipIf(lacks(compiler, qemu, 'gdb-multiarch'))(`thread-locals of a static program on ${cpu}`, () => {
    const script = 'answer = gdb.selected_thread().ptid[1]';
    const { path, program, answer: id } = runUnderGdb(buildStatic(compiler), cpu, emulator, script);
    const scope = processScope(openLocalCore(path, { exe: [program] }));
    expect(OWN.map((name) => viewOf(evaluate(name, scope)).text)).toEqual(OWN.map((name) => String(id + ADDED[name])));
  });
}
