import { execFileSync } from 'node:child_process';
import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, describe, expect, test } from 'vitest';
import { build, run, scratchFolder } from '../testing/crash';
import { LIST_VALUES, valuesAgainstGdb } from '../testing/gdb-values';
import { lacks } from '../testing/needs';
import { toolsFor } from '../testing/scenes';
import { runUnderGdb } from '../testing/stub-core';

const total = { crashes: 0, values: 0, tailCalls: 0, withheld: 0 };
afterAll(() => console.log(`Compared with GDB: ${JSON.stringify(total)}`));

/** @param shown Values that must be among those compared, each as its function and its path. */
function expectGdbsValues(crashed, { isLlvm, shown = [], ...options } = {}) {
  const { compared, paths, tailCalls, spoiled, differences } = valuesAgainstGdb(crashed, options);
  expect(differences).toEqual([]);
  if (!isLlvm) expect(spoiled).toEqual([]);
  expect(shown.filter((each) => !paths.has(each))).toEqual([]);
  expect(compared).toBeGreaterThan(shown.length || 20);
  total.crashes++;
  total.values += compared;
  total.tailCalls += tailCalls;
  total.withheld += spoiled.length;
  return tailCalls;
}

const built = (name, command, ...rest) =>
  build(`values/${name}`, command.split(' ')[0], command.split(' ').slice(1), ...rest);
const shell = (script, cwd) => execFileSync('sh', ['-ec', script], { cwd });

const TOOLS = ['kernel cores', 'gcc', 'g++', 'clang-16', 'rustc', 'dwz', 'python3-dbg', 'gdb-multiarch'];

describe.skipIf(lacks(...TOOLS))('on x86-64, every scalar is GDB’s', () => {
  test.each([
    ['data.c', 'gcc -O0 -g'],
    ['data.c', 'gcc -O2 -gdwarf-2'],
    ['data.c', 'gcc -Og -gdwarf-3 -gstrict-dwarf'],
    ['data.c', 'gcc -O3 -gdwarf-4'],
    ['data.c', 'gcc -O2 -g -gdwarf64'],
    ['data.c', 'gcc -O2 -g -flto'],
    ['data.c', 'clang-16 -O0 -g'],
    ['data.c', 'clang-16 -O1 -gdwarf-2'],
    ['data.c', 'clang-16 -O2 -gdwarf-4'],
    ['data.c', 'clang-16 -O2 -g'],
    ['data.c', 'clang-16 -O2 -g -flto=thin -fuse-ld=lld-16'],
    ['registers.c', 'gcc -O2 -g'],
    ['classes.cc', 'g++ -O0 -g'],
    ['classes.cc', 'g++ -O2 -g -fdebug-types-section'],
    ['classes.cc', 'g++ -O1 -gdwarf-4 -fdebug-types-section'],
    ['classes.cc', 'clang++-16 -O0 -g -std=c++17 -fdebug-types-section'],
    ['classes.cc', 'clang++-16 -O2 -g -std=c++17'],
    ['enums.rs', 'rustc -g'],
    ['enums.rs', 'rustc -g -O'],
  ])('%s by %s', (name, command) => {
    expectGdbsValues(run(built(name, command)), { isLlvm: !/^g/.test(command) });
  });

  test('in tail calls, and through libc', () => {
    const shown = ['jumps: a', 'msort_with_tmp: p*.s'];
    expect(expectGdbsValues(run(built('data.c', 'gcc -O2 -g')), { shown })).toBe(3);
  });

  test.each([
    ['data.c', 'gcc -O2 -g', 'dwz -m shared.dwz crasher twin'],
    ['classes.cc', 'g++ -O1 -gdwarf-4', 'dwz -m shared.dwz crasher twin'],
    ['classes.cc', 'g++ -O2 -g -flto', 'dwz crasher'],
  ])('%s by %s after %s', (name, command, step) => {
    const program = built(name, command);
    shell(`cp crasher twin; ${step}`, program.folder);
    expectGdbsValues(run(program));
  });

  test.each(['gcc', 'clang-16'])('behind what %s declared, and defined in another unit or module', (compiler) => {
    const { folder } = built('opaque.c', `${compiler} -g -DLIBRARY -shared -fPIC`, undefined, 'libsession.so');
    built('opaque.c', `${compiler} -g -DUNIT -c`, folder, 'unit.o');
    const program = built('opaque.c', `${compiler} -g unit.o -L. -lsession -Wl,-rpath,${folder}`, folder);
    expectGdbsValues(run(program), { shown: ['main: account*.balance', 'main: session*.flags'] });
  });

  test('in Debian’s python3-dbg', () => {
    const [folder, program] = [scratchFolder(), shell('realpath "$(command -v python3-dbg)"').toString().trim()];
    symlinkSync(program, join(folder, 'crasher'));
    const script =
      'import ctypes, json; json.dumps([1.5, {"a": 1j}], default=lambda _: sorted([8], key=ctypes.string_at))';
    expectGdbsValues(run({ folder, program }, { args: ['-S', '-c', script] }), { shown: ['string_at: ptr'] });
  });
});

describe.skipIf(lacks('kernel cores', 'i686-linux-gnu-gcc', 'gdb-multiarch'))('on i386, every scalar is GDB’s', () => {
  test.each(['-O0 -gdwarf-2', '-O2 -g'])('gcc %s', (flags) => {
    expectGdbsValues(run(built('data.c', `i686-linux-gnu-gcc -static ${flags}`)));
  });
});

/** For the others QEMU writes no core, or none in which GDB finds its way. */
const FROM_CORES = ['aarch64', 'arm', 'ppc', 'ppc64'];
const WITH_CLANG = ['aarch64', 'arm', 'riscv64'];

for (const cpu of [...FROM_CORES, 's390x', 'mips', 'm68k', 'riscv64', 'sparc64']) {
  const { compiler, qemu, emulator } = toolsFor(cpu);
  const commands = [
    `${compiler} -O0 -gdwarf-2`,
    `${compiler} -O2 -g${cpu === 'mips' ? ' -mfp32' : ''}`,
    ...(WITH_CLANG.includes(cpu) ? [`clang-16 --target=${compiler.replace('-gcc', '')} -O2 -gdwarf-4`] : []),
  ];
  describe.skipIf(lacks(compiler, qemu, 'clang-16', 'gdb-multiarch'))(`on ${cpu}, every scalar is GDB’s`, () => {
    test.each(commands)('%s', (command) => {
      const [program, isLlvm] = [built('data.c', `${command} -static`), command.startsWith('clang')];
      if (FROM_CORES.includes(cpu)) expectGdbsValues(run(program, { emulator }), { isLlvm });
      else {
        const crashed = runUnderGdb(program, cpu, emulator, LIST_VALUES);
        expectGdbsValues(crashed, { isLlvm, isLive: true, theirs: { 1: Object.values(crashed.answer)[0] } });
      }
    });
  });
}
