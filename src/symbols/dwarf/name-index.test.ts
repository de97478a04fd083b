import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, describe, expect, test } from 'vitest';
import { variableLines } from '../../analysis/frame-values';
import { lazy, remembered } from '../../bytes/lazy';
import { memorySource } from '../../bytes/source';
import { scanProgress } from '../../cli/progress';
import { listenToScans } from '../../model/debug-info';
import { openLocalCore } from '../../node/local-core';
import { REPORT_WRITERS } from '../../report';
import { run, scratchFolder } from '../../testing/crash';
import { lacks } from '../../testing/needs';
import { sectionsIn } from '../../testing/sections';
import { backtrace } from '../../unwind/backtrace';
import { describe as described } from '../../values/describe';
import { evaluate } from '../../values/expressions';
import { frameScope } from '../../values/scope';
import { viewOf } from '../../values/view-of';
import { withBinaries } from '..';

const SHAPE = 'struct Shape { Shape(); virtual int area(); int sides; }; struct Far; struct Nowhere;';
const SOURCES = {
  'main.cc': `${SHAPE} Shape &shape(); Far *far(); extern int declared, table[];
    int boom(Shape &s, Far *f, Nowhere &none) { return *(volatile int *)0 + declared + table[0]; }
    int main(int count, char **words) { return boom(shape(), far(), *(Nowhere *)words); }`,
  'last.cc': `${SHAPE} Shape::Shape() : sides(4) {} int Shape::area() { return 0; } Shape one; Shape &shape() { return one; }
    struct Far { int a; } thing = { 7 }; Far *far() { return &thing; } int declared = 5, table[2] = { 1, 2 };
    namespace outer { long inner = 9; template <class A, class B> struct Two { A a; B b; }; Two<long, char> two; }
    enum Colour { RED = 3 } colour;`,
  'filler.c': Array.from(
    { length: 1200 },
    (_, n) => `struct s${n} { int a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p; } v${n};`,
  )
    .concat('int filler(void) { return 0; }')
    .join('\n'),
};
const COPIES = 50;
const shell = (script, cwd) => execFileSync('sh', ['-ec', script], { cwd, stdio: 'pipe' });

const compiled = remembered((compiler) => {
  const folder = scratchFolder();
  for (const [name, text] of Object.entries(SOURCES)) writeFileSync(join(folder, name), text);
  shell(`${compiler} -g -c ${Object.keys(SOURCES).join(' ')}`, folder);
  return folder;
});

/** Of 10 MB of entries, those that matter are in the first unit and the last. */
function crashed(compiler, linking = '', after = ':') {
  const [from, folder] = [compiled(compiler), scratchFolder()];
  const objects = ['main', ...Array(COPIES).fill('filler'), 'last'].map((name) => join(from, `${name}.o`));
  shell(`clang++-16 -fuse-ld=lld -Wl,-z,muldefs ${linking} -o crasher ${objects.join(' ')}; ${after}`, folder);
  return run({ folder, program: join(folder, 'crasher') });
}

/** `share()` is how much of `.debug_info` has been read, with each read counted anew. */
function watched({ path, program }, bytes = readFileSync(program)) {
  const [start, end] = sectionsIn(program).get('.debug_info');
  const { size, read } = memorySource(bytes);
  let count = 0;
  function counting(offset, length) {
    count += Math.max(0, Math.min(end, offset + length) - Math.max(start, offset));
    return read(offset, length);
  }
  const core = withBinaries(openLocalCore(path, { coreOnly: true }), [
    { name: 'crasher', source: { size, read: counting } },
  ]);
  const scope = frameScope(core, core.threads[0], backtrace(core, core.threads[0]).frames, 0);
  const print = (text) => described(evaluate(text, scope), text, {}).text;
  return { core, scope, print, share: () => count / (end - start) };
}

function expectLookUps({ print, share }, maxShare) {
  const values = ['outer::inner', 'declared', 'f->a', '*f', 'sizeof(Far)', 'sizeof(outer::Two<long, char>)'];
  expect(values.map(print)).toEqual(['9', '5', '7', '{a = 7}', '4', '16']);
  expect(share()).toBeLessThan(maxShare);
  // Clang lists no enumerators, and each compiler spells a template in its own way.
  expect(['(int)RED', 'sizeof(outer::Two< long int,char >)'].map(print)).toEqual(['3', '16']);
}

afterEach(() => listenToScans(undefined));

describe.skipIf(lacks('kernel cores', 'gcc', 'g++', 'clang-16', 'ld.lld-16', 'gdb-multiarch'))(
  'a large program',
  () => {
    const [gcc, clang] = [lazy(() => crashed('gcc')), lazy(() => crashed('clang-16'))];

    test.each([
      ['GCC', gcc],
      ['clang', clang],
    ])('from %s: a report with variables reads the units of its frames and of their classes', (_, made) => {
      const { core, scope, share } = watched(made());
      REPORT_WRITERS.json(core, { variables: true });
      expect(variableLines(scope, {})).toEqual([
        's = {sides = 4}',
        expect.stringMatching(/^f = 0x/),
        'none = <incomplete type>',
      ]);
      expect(share()).toBeLessThan(0.01);
    });

    test('to ask for the function at a stub reads no unit', () => {
      const { core, share } = watched(gcc());
      const [binary, before] = [core.binaries.find(({ name }) => name === 'crasher'), share()];
      const [stub] = binary.symbolsLike('__cxa_finalize@plt', 1);
      expect([binary.debugInfo().subprogramAt(stub.address), share()]).toEqual([undefined, before]);
    });

    test('with no index, it is scanned once, with progress, and only as far as a name', () => {
      const [opened, told] = [watched(gcc()), []];
      listenToScans((done, total) => told.push(done / total));
      expect(opened.print('sizeof(v7)')).toBe('64');
      expect(opened.share()).toBeLessThan(0.1);
      expectLookUps(opened, 1.1);
      expect(() => opened.print('absent')).toThrow('Nothing is named absent');
      expect(opened.share()).toBeLessThan(1.1);
      const steps = told.filter((part) => part < 1);
      expect([steps.length, steps, told.at(-1)]).toEqual([COPIES + 2, steps.toSorted((a, b) => a - b), 1]);
    });

    test('an array that is declared with no length gets its definition’s', () =>
      expect(watched(gcc()).print('table')).toBe('{1, 2}'));

    test('following a pointer finds the definition of its type', () => {
      const target = viewOf(evaluate('f', watched(gcc()).scope)).target();
      expect(described(target, '', {}).text).toBe('{a = 7}');
    });

    const byGdb = (flag, section, suffix, more = '') =>
      `gdb-multiarch -nx -batch -ex 'save gdb-index ${flag} .' crasher; objcopy --add-section ${section}=crasher.${suffix} ${more} crasher`;
    const STRINGS =
      'objcopy --dump-section .debug_str=old crasher; cat old crasher.debug_str > new; objcopy --update-section .debug_str=new crasher';
    test.each([
      ['.gdb_index from GDB', 'gcc', '', byGdb('', '.gdb_index', 'gdb-index')],
      ['.gdb_index from lld', 'gcc -ggnu-pubnames', '-Wl,--gdb-index', ':'],
      ['.debug_names from clang', 'clang-16 -gpubnames', '', ':'],
      ['.debug_names from GDB', 'gcc', '', `${byGdb('-dwarf-5', '.debug_names', 'debug_names')}; ${STRINGS}`],
    ])('%s spares the scan', (_, ...how) => expectLookUps(watched(crashed(...how)), 0.01));

    test('so does .debug_names with no hashes', () => {
      const made = crashed('clang-16 -gpubnames');
      const [bytes, [start, end]] = [readFileSync(made.program), sectionsIn(made.program).get('.debug_names')];
      for (let at = start; at < end; at += 4 + bytes.readUInt32LE(at)) {
        const [length, , units, , , buckets, names, , augmentation] = Array.from({ length: 9 }, (_, n) =>
          bytes.readUInt32LE(at + 4 * n),
        );
        const bucketsAt = at + 36 + augmentation + 4 * units;
        bytes.copyWithin(bucketsAt, bucketsAt + 4 * (buckets + names), at + 4 + length).writeUInt32LE(0, at + 20);
      }
      expectLookUps(watched(made, bytes), 0.01);
    });

    test('a linker’s index that has no names is not believed', () =>
      expectLookUps(watched(crashed('gcc', '-Wl,--gdb-index')), 1.1));
  },
);

test('a terminal shows a long scan, and is cleared after it', () => {
  const written = (isTTY, times) => {
    const texts = [];
    let time = 0;
    const listener = scanProgress(
      () => ({ isTTY, write: (text) => texts.push(text) }),
      () => time,
    );
    for (const [index, each] of times.entries()) {
      time = each;
      listener(index * 100e6, (times.length - 1) * 100e6);
    }
    return texts;
  };
  const line = '\r\x1b[KLooking for a name in the debug information: 33% of 300 MB';
  expect(written(true, [0, 900, 910, 2000])).toEqual([line, '\r\x1b[K']);
  expect([written(true, [0, 10, 20]), written(false, [0, 900, 2000])]).toEqual([[], []]);
});
