import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { lazy } from '../bytes/lazy';
import { memorySource } from '../bytes/source';
import { foundOffers } from '../cli/offers';
import { openLocalCase, openLocalCore } from '../node/local-core';
import { REPORT_WRITERS } from '../report';
import { crasherPath, run, scratchFolder } from '../testing/crash';
import { explore } from '../testing/explore';
import { gdbFrames } from '../testing/gdb';
import { valuesAgainstGdb } from '../testing/gdb-values';
import { lacks } from '../testing/needs';
import { backtrace } from '../unwind/backtrace';
import { describe as described } from '../values/describe';
import { evaluate } from '../values/expressions';
import { processScope } from '../values/scope';
import { withBinaries } from '.';

const TOOLS = ['kernel cores', 'gcc', 'g++', 'clang-16', 'dwp', 'llvm-dwp-16', 'gdb-multiarch'];
const shell = (script, cwd) => execFileSync('sh', ['-ec', script], { cwd, stdio: 'pipe' });
const reportOf = (core) => JSON.parse(REPORT_WRITERS.json(core, {}));
const printed = (core, text) => described(evaluate(text, processScope(core)), text, {}).text;

/** A unit comes before the one that matters, so that no base or offset of that one is 0. */
const FIRST = `struct first { long a; } first_global = { 11 };
int first(int n) { int sum = 0; for (int i = 0; i < n; i++) { if (i > 9) __builtin_abort(); sum += first_global.a++; } return sum; }`;

describe.skipIf(lacks(...TOOLS))('frames and values are GDB’s', () => {
  test.each([
    ['data.c', 'gcc -O2 -gdwarf-5', 'llvm-dwp-16'],
    ['data.c', 'gcc -O2 -gdwarf-4', 'dwp'],
    ['data.c', 'clang-16 -O2 -gdwarf-5 -ffunction-sections', 'llvm-dwp-16'],
    ['data.c', 'clang-16 -O2 -gdwarf-4 -ffunction-sections -fsplit-dwarf-inlining', 'llvm-dwp-16'],
    ['classes.cc', 'g++ -O1 -gdwarf-4 -fdebug-types-section', 'dwp'],
    ['classes.cc', 'g++ -O1 -gdwarf-5 -fdebug-types-section', undefined],
    ['classes.cc', 'clang++-16 -std=c++17 -O1 -gdwarf-5 -fdebug-types-section', 'llvm-dwp-16'],
  ])('%s by %s, and packed by %s', (name, compiler, packer) => {
    const [folder, first] = [scratchFolder(), name.replace(/\w+/, 'first')];
    writeFileSync(join(folder, first), FIRST);
    // GDB 13 misreads much split DWARF, so it gets the same code with its entries in the program.
    const make = (flag, output) =>
      `${compiler} ${flag} -c ${first} ${crasherPath(`values/${name}`)}; ${compiler} -Wl,--build-id=0x0123456789abcdef -o ${output} first.o ${name.replace(/\..*/, '.o')}`;
    shell(`${make('', 'whole')}; ${make('-gsplit-dwarf', 'crasher')}`, folder);
    const crashed = run({ folder, program: join(folder, 'whole') });
    const theirs = Object.values(gdbFrames(crashed))[0];

    for (const step of [':', ...(packer ? [`${packer} -o crasher.dwp *.dwo; rm *.dwo`] : [])]) {
      shell(step, folder);
      const { compared, differences } = valuesAgainstGdb(crashed, { exe: [] });
      // GCC's `.dwo` loses what a synthetic pointer leads to.
      expect(differences.filter((each) => !each.includes('scaled: p*'))).toEqual([]);
      expect(compared).toBeGreaterThan(20);
      const core = openLocalCore(crashed.path);
      const { frames } = backtrace(core, core.threads[0]);
      expect(frames.map(({ pc, place }) => [pc, place.line ?? 0])).toEqual(
        theirs.map(({ pc, line }) => [BigInt(pc), line]),
      );
      expect(printed(core, 'first_global.a')).toBe('11');
      expect(printed(core, 'sizeof(struct first)')).toBe('8');
      expect(reportOf(core).modules[0].missing).toEqual([]);
    }
  });
});

describe.skipIf(lacks(...TOOLS))('finding and matching', () => {
  const MAIN = `static inline __attribute__((always_inline)) int inner(volatile int *p) { return *p; }
    int main(int count, char **words) { return inner(count > 5 ? &count : 0) + NUMBER; }`;
  const built = lazy(() => {
    const folder = scratchFolder();
    shell('mkdir a b stale', folder);
    writeFileSync(join(folder, 'b/unit.c'), MAIN);
    writeFileSync(join(folder, 'a/unit.c'), FIRST);
    writeFileSync(join(folder, 'idle.c'), 'int idle = 3; int unused(void) { return idle; }');
    const compile = 'clang-16 -O1 -g -gsplit-dwarf -c';
    shell(
      `${compile} a/unit.c -o a/unit.o; ${compile} idle.c; ${compile} -DNUMBER=1 b/unit.c -o b/unit.o
      ${compile} -DNUMBER='words[0][0]' -Dcount=other b/unit.c -o stale/unit.o; llvm-dwp-16 -o stale/crasher.dwp stale/unit.dwo
      clang-16 -o crasher a/unit.o idle.o b/unit.o`,
      folder,
    );
    const { path } = run({ folder, program: join(folder, 'crasher') });
    shell(`mv ${path} core; mkdir kept; mv a b idle.dwo core crasher stale kept`, folder);
    return folder;
  });
  /** The core and its program in a new folder, with what a script puts there from `$FROM`. */
  function arranged(script) {
    const folder = scratchFolder();
    shell(`FROM=${built()}/kept; cp $FROM/core $FROM/crasher .; ${script}`, folder);
    return (name = 'core') => join(folder, name);
  }
  function outcome(core) {
    const { threads, modules, warnings } = reportOf(core);
    return [threads[0].frames[0].function, modules[0].missing, warnings.map(({ message }) => message)];
  }
  const WHOLE = ['inner', [], []];
  const MISSING =
    'b/unit.dwo is missing, so part of crasher has no variables or inlined calls. Add that file, or crasher.dwp.';
  const stale = (name, ...more) => [
    'main',
    ['.dwo files'],
    [`${name} was not used. It is a debug file of another build of crasher.`, ...more],
  ];

  test.each([
    ['with their folders, beside the program', 'cp -r $FROM/a $FROM/b .', WHOLE],
    ['loose', 'cp $FROM/b/unit.dwo .', WHOLE],
    ['missing', ':', ['main', ['.dwo files'], [MISSING]]],
    ['another unit’s, of the same name', 'cp $FROM/a/unit.dwo .', ['main', ['.dwo files'], [MISSING]]],
    ['stale', 'cp $FROM/stale/unit.dwo .', stale('unit.dwo')],
    ['a stale package', 'cp $FROM/stale/crasher.dwp .', stale('crasher.dwp', MISSING)],
    [
      'a package beside the file that the program links to',
      'mkdir c; mv crasher c/real; ln -s c/real crasher; llvm-dwp-16 -o c/real.dwp $FROM/[ab]/unit.dwo',
      WHOLE,
    ],
    [
      'a package of a stripped program',
      'objcopy --only-keep-debug crasher c.debug; objcopy -g --add-gnu-debuglink=c.debug crasher; llvm-dwp-16 -o crasher.dwp $FROM/[ab]/unit.dwo',
      WHOLE,
    ],
    ['cut off', 'head -c 300 $FROM/b/unit.dwo > unit.dwo', ['main', ['.dwo files'], [MISSING]]],
    ['stale, with the right one further on', 'mkdir b; cp $FROM/stale/unit.dwo b; cp $FROM/b/unit.dwo .', WHOLE],
  ])('%s', (_, script, expected) => expect(outcome(openLocalCore(arranged(script)()))).toEqual(expected));

  test('under the sysroot', () => {
    const at = arranged(`mkdir -p root/${built()}; cp -r $FROM/b root/${built()}`);
    expect(outcome(openLocalCore(at(), { sysroot: at('root') }))).toEqual(WHOLE);
  });

  test('named, under any name or in an archive', () => {
    const at = arranged('cp $FROM/b/unit.dwo renamed; tar -C $FROM -cf all.tar a b crasher');
    const given = (...exe) => outcome(openLocalCore(at(), { exe, coreOnly: true }));
    expect(given(at('crasher'), at('renamed'))).toEqual(WHOLE);
    expect(given(at('all.tar'))).toEqual(WHOLE);
    expect(given(at('crasher'), join(built(), 'kept/stale/unit.dwo'))).toEqual(stale('unit.dwo', MISSING));
  });

  test('a name that is not found may be in a missing file', () =>
    expect(() => printed(openLocalCore(arranged(':')()), 'count')).toThrow(/\.dwo files of crasher are missing/));

  test('dropped on the page', async () => {
    const read = (name) => readFileSync(join(built(), 'kept', name));
    const { reports } = await explore({ core: read('core'), crasher: read('crasher'), 'unit.dwo': read('b/unit.dwo') });
    expect(JSON.parse(reports.json).threads[0].frames[0].function).toBe('inner');
  });

  test('only the files that are needed are read', () => {
    const touched = new Set();
    const files = ['crasher', 'b/unit.dwo', 'idle.dwo'].map((path) => {
      const { size, read } = memorySource(readFileSync(join(built(), 'kept', path)));
      const source = { size, read: (...range) => touched.add(path) && read(...range) };
      return { name: path.replace('b/', ''), source, isFound: true };
    });
    const core = withBinaries(openLocalCore(join(built(), 'kept/core'), { coreOnly: true }), files);
    expect(outcome(core)).toEqual(WHOLE);
    expect([...touched]).toEqual(['crasher', 'b/unit.dwo']);
    expect(printed(core, 'idle')).toBe('3');
  });

  test('the page is served split files, and nothing else that has the name of one', () => {
    const at = arranged('cp -r $FROM/b .; echo private > idle.dwo');
    const offers = foundOffers(openLocalCase(at())).filter(({ name }) => name.endsWith('.dwo'));
    expect(offers.map((offer) => [offer.name, offer.isGone()])).toEqual([
      ['idle.dwo', true],
      ['unit.dwo', false],
    ]);
  });
});

test.skipIf(lacks('kernel cores', 'rustc'))('rustc’s packed and unpacked forms give what its whole form does', () => {
  const folder = scratchFolder();
  const source = `#[inline(always)] fn inner(p: *const i32, pair: (u8, i64)) -> i64 { unsafe { p.read_volatile() as i64 + pair.1 } }
    fn main() { std::process::exit(inner(8 as *const i32, (3, -4)) as i32) }`;
  writeFileSync(join(folder, 'crasher.rs'), source);
  for (const form of ['off', 'packed', 'unpacked']) {
    shell(`rm -f *.dwp *.core; rustc -g -C split-debuginfo=${form} crasher.rs`, folder);
    const core = openLocalCore(run({ folder, program: join(folder, 'crasher') }).path);
    expect(REPORT_WRITERS.text(core, { variables: true }), form).toMatch(/pair = .*3, .*-4/);
  }
});
