/** Damaged input gives a core or a refusal. `npm run fuzz` runs this again and again, with other seeds and more cases. */
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { lazy } from './bytes/lazy';
import { FORMATS } from './formats';
import { MADE_UP } from './samples/made-up';
import { aixCore } from './samples/made-up/aix';
import { netbsdCore } from './samples/made-up/netbsd';
import { scoCore } from './samples/made-up/sco';
import { asMinidump, symbolsOf } from './testing/breakpad';
import { bsdProgram, oldAixCore } from './testing/build';
import { corpusCores, corpusPath, patched, sampleBytes } from './testing/cores';
import { build, run, scratchFolder } from './testing/crash';
import { survives } from './testing/damage';
import { espImage, espLines, riscvTask, xtensaTask } from './testing/esp';
import { explore } from './testing/explore';
import { GUEST_TOOLS, macCrash, windowsCrash } from './testing/guests';
import { lacks } from './testing/needs';
import { toolsFor } from './testing/scenes';
import { sectionsIn } from './testing/sections';
import { FORMS, WRAPPERS, wrappedBytes } from './testing/wrap';

const asCore = (core) => explore({ core });

/** The core must open whatever its program is like. */
function withProgram(core, name) {
  return async (program) => expect(await explore({ core, [name]: program })).toBeDefined();
}

const CORES = {
  shopd: () => sampleBytes('shopd'),
  sensor: () => sampleBytes('sensor'),
  chain: () => sampleBytes('chain'),
  oldAixCore,
  espBinary: () => espImage(xtensaTask(), 3),
  espElf: () => espImage(riscvTask(), 0x103),
  espLog: () => Buffer.from(espLines(espImage(xtensaTask(), 0x102)).join('\n')),
  ...MADE_UP,
};

describe.each(Object.entries(CORES))('the core %s', (_, bytes) => {
  test('damaged', () => survives(Buffer.from(bytes()), 60, asCore));

  test('opened as each format, damaged or not', async () => {
    for (const { name } of FORMATS) {
      await explore({ core: bytes() }, name);
      await survives(Buffer.from(bytes()), 4, (core) => explore({ core }, name));
    }
  });
});

describe.skipIf(lacks('shared'))('the corpus', () => {
  test.each(corpusCores())('%s', (path) => survives(readFileSync(corpusPath(path)), 6, asCore));
});

describe.skipIf(lacks(...WRAPPERS))('wrappings', () => {
  const core = Buffer.concat([netbsdCore(), Buffer.alloc(72_000), netbsdCore()]);
  test.each(Object.keys(FORMS))('%s', (form) => survives(wrappedBytes(FORMS[form], { core }), 25, asCore));
});

describe('programs', () => {
  test('PDP-11 a.out', () => survives(sampleBytes('chain', 'aout'), 80, withProgram(sampleBytes('chain'), 'a.out')));
  test('BSD a.out', () => survives(bsdProgram(0x2000), 80, withProgram(netbsdCore(), 'report')));
  test('ELF', () => survives(sampleBytes('shopd', ''), 80, withProgram(sampleBytes('shopd'), 'shopd')));

  test.skipIf(lacks('clang-16', 'llvm-ar-16'))('COFF, and XCOFF in an archive', async () => {
    const cwd = scratchFolder();
    const compile = (target) =>
      `echo 'int n = 1; int main(void) { return n; }' | clang-16 --target=${target} -fintegrated-as -c -xc -`;
    execFileSync(
      'sh',
      [
        '-ec',
        `${compile('i686-pc-windows-gnu')} -o p.o; ${compile('powerpc-ibm-aix')} -o shr.o; llvm-ar-16 rcS --format=bigarchive libc.a shr.o`,
      ],
      { cwd },
    );
    const coff = patched(readFileSync(join(cwd, 'p.o')), true, [60 + 12, 4, 0x40_0000]);
    await survives(coff, 80, withProgram(scoCore(), 'payroll'));
    await survives(readFileSync(join(cwd, 'libc.a')), 80, withProgram(aixCore(), 'libc.a'));
  });
});

describe.skipIf(lacks(...GUEST_TOOLS))('Windows and macOS', () => {
  const [windows, mac] = [lazy(windowsCrash), lazy(macCrash)];
  test('a minidump', () => survives(windows().dump, 60, asCore));
  test('a Mach-O core', () => survives(mac().core, 60, asCore));
  test('PE', () => survives(windows().program, 80, withProgram(windows().dump, 'guest.dll')));
  test('Mach-O', () => survives(mac().thin, 80, withProgram(mac().core, 'guest')));
  test('a fat file', () => survives(mac().program, 20, withProgram(mac().core, 'guest')));
  test('a dSYM', () => survives(mac().dwarf, 40, withProgram(mac().core, 'guest')));
});

test.skipIf(lacks('kernel cores', 'gcc', 'gdb-multiarch', 'eu-unstrip', 'dump_syms'))('a Breakpad symbol file', () => {
  const crashed = run(build('scenes.c', 'gcc', ['-O2', '-g', '-pthread']), { args: ['chain'] });
  return survives(Buffer.from(symbolsOf(crashed.program)), 60, withProgram(asMinidump(crashed), 'crasher.sym'));
});

const { compiler: armCompiler, qemu, emulator } = toolsFor('arm');
const TABLES = /^\.(z?debug_|eh_frame|ARM\.ex|symtab|dynsym|dynamic|gnu_debug|rela\.plt)/;
const MINI =
  'objcopy --only-keep-debug crasher mini; objcopy -g mini; xz mini; strip crasher; objcopy --add-section .gnu_debugdata=mini.xz crasher';

describe.skipIf(lacks('kernel cores', 'gcc', 'clang-16', 'dwz', armCompiler, qemu))('each table of a program', () => {
  test.each([
    ['DWARF 5 from Clang', 'clang-16', ['-gdwarf-5', '-ffunction-sections']],
    ['DWARF 4, with .debug_frame', 'gcc', ['-gdwarf-4', '-fno-asynchronous-unwind-tables']],
    ['DWARF 5 after dwz', 'gcc', ['-g'], 'cp crasher twin; dwz -m shared crasher twin'],
    ['compressed', 'gcc', ['-g'], 'objcopy --compress-debug-sections=zstd crasher'],
    ['MiniDebugInfo', 'gcc', [], MINI],
    ['ARM', armCompiler, ['-funwind-tables', '-no-pie'], ':', emulator],
  ])('%s', async (_, compiler, flags, after = ':', runner = undefined) => {
    const built = build('scenes.c', compiler, ['-O2', '-pthread', ...flags]);
    const core = readFileSync(run(built, { args: ['handler'], emulator: runner }).path);
    execFileSync('sh', ['-ec', after], { cwd: built.folder });
    const others = lazy(() => (after.includes('dwz') ? { shared: readFileSync(join(built.folder, 'shared')) } : {}));
    const sections = [...sectionsIn(built.program)].filter(([name]) => TABLES.test(name));
    expect(sections.length).toBeGreaterThan(3);
    for (const [, place] of sections) {
      const use = async (crasher) => expect(await explore({ core, crasher, ...others() })).toBeDefined();
      await survives(readFileSync(built.program), 5, use, place);
    }
  });
});
