/** PE, Mach-O and Breakpad symbol files, and ELF files for a minidump. */
import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { lazy } from '../bytes/lazy';
import { memorySource } from '../bytes/source';
import { series } from '../samples/made-up/written';
import { asMinidump, stackwalk, symbolsOf } from '../testing/breakpad';
import { bytesOf } from '../testing/build';
import { open, reportOf } from '../testing/cores';
import { build, run } from '../testing/crash';
import { minidumpOf, x86Context } from '../testing/dumps';
import { gdbFrames } from '../testing/gdb';
import { GUEST_TOOLS, macCrash, windowsCrash } from '../testing/guests';
import { lacks } from '../testing/needs';
import { withBinaries } from '.';

function reportWith(dump, files) {
  const named = Object.entries(files).map(([name, bytes]) => ({ name, source: memorySource(Buffer.from(bytes)) }));
  const { threads, ...rest } = reportOf(withBinaries(open(dump), named));
  return { ...rest, frames: threads[0].frames };
}
const column = (frames, key) => frames.map((frame) => frame[key]);

describe.skipIf(lacks(...GUEST_TOOLS))('a crash in a program of another system', () => {
  test.each(['-O0', '-O2'])('a DLL’s tables unwind it at %s, and only exports are named', (level) => {
    const { dump, program, pcs } = windowsCrash(level);
    const { frames, diagnosis } = reportWith(dump, { renamed: program });
    expect(column(frames, 'pc').slice(0, 4)).toEqual(pcs);
    expect(column(frames, 'trust').slice(1, 4)).toEqual(['cfi', 'cfi', 'cfi']);
    expect(column(frames, 'function').slice(0, 4)).toEqual(['leaf', undefined, 'growing', 'roomy']);
    expect(diagnosis.summary).toMatch(/^Near-null pointer read in `leaf`.*mov/);
  });

  test('another build of the DLL is refused', () => {
    const { warnings } = reportWith(windowsCrash().dump, { 'guest.dll': windowsCrash('-O1').program });
    expect(warnings).toMatchObject([{ code: 'binary-mismatch', message: expect.stringContaining('another build') }]);
  });

  test.each(['-O0', '-O2'])('a fat file names it at %s, and its dSYM gives lines', (level) => {
    const { core, program, dwarf, pcs, uuid } = macCrash(level);
    const { frames, modules } = reportWith(core, { guest: program });
    expect(modules[0].buildId).toBe(uuid.replaceAll('-', '').toLowerCase());
    expect(column(frames, 'pc')).toEqual(pcs);
    expect(column(frames, 'function')).toEqual(['leaf', 'unexported', 'growing', 'roomy']);
    expect(column(reportWith(core, { guest: program, dwarf }).frames, 'line')).toEqual([14, 20, 25, 32]);
    expect(column(reportWith(core, {}).frames, 'pc')).toEqual(pcs);
  });
});

describe.skipIf(lacks('kernel cores', 'clang-16', 'gdb-multiarch', 'eu-unstrip', 'dump_syms'))(
  'a Linux minidump',
  () => {
    // dump_syms loses nested inlined calls in GCC's DWARF 5.
    const built = lazy(() => build('scenes.c', 'clang-16', ['-O2', '-gdwarf-4', '-static', '-pthread']));
    const described = (frames) => frames.map(({ pc, inlined, line }) => [pc, inlined ?? false, line || undefined]);

    test.each(['chain', 'callback', 'alloca'])('%s has GDB’s frames, from the ELF file and from its .sym', (scene) => {
      const crashed = run(built(), { args: [scene] });
      const [dump, [theirs]] = [asMinidump(crashed), Object.values(gdbFrames(crashed))];
      for (const file of [readFileSync(crashed.program), symbolsOf(crashed.program)]) {
        const { frames } = reportWith(dump, { file });
        expect(described(frames)).toEqual(described(theirs));
        expect(column(frames, 'function')).toEqual(expect.arrayContaining([theirs[0].function, 'main']));
      }
    });
  },
);

describe.skipIf(lacks('minidump_stackwalk'))('STACK WIN', () => {
  const record = bytesOf(32, true, [
    [0, 'RSDS'],
    [4, 4, 0x1234_5678],
    [20, 4, 1],
    [24, 'app.pdb'],
  ]);
  // Each frame holds a word that points at code, and is not its return address.
  const words = [
    0x40_1305, 0, 0x40_1120, 0xaa, 0xbb, 0x7030, 0x40_1306, 0, 0x40_1220, 0xcc, 0x40_1307, 0, 0, 0x40_1320,
  ];
  const dump = minidumpOf({
    cpu: 0,
    context: x86Context({ eip: 0x40_1010, esp: 0x7000, ebp: 5 }),
    stack: { address: 0x7000, bytes: bytesOf(64, true, series(0, 4, words)) },
    modules: [{ base: 0x40_0000, size: 0x2000, path: 'app.exe', record }],
    exception: [0xc000_0005, 0, 0],
  });
  const symbols = `MODULE windows x86 ${'12345678'.padEnd(32, '0')}1 app.pdb
FILE 1 c:\\src\\café.cc
FUNC 1000 100 8 inner(int, int)
1000 100 11 1
FUNC 1100 100 4 middle(int)
1100 100 22 1
FUNC 1200 100 0 outer()
1200 100 33 1
PUBLIC 1300 0 start
STACK WIN 0 1000 100 0 0 8 0 8 0 0 0
STACK WIN 4 1100 100 0 0 4 4 8 0 1 $T0 .raSearchStart = $eip $T0 ^ = $esp $T0 4 + = $ebp $T0 12 - ^ =
STACK WIN 4 1200 100 0 0 0 0 0 0 1 $T0 $ebp = $eip $T0 4 + ^ = $ebp $T0 ^ = $esp $T0 8 + =
`;

  test.each([
    ['as written', symbols],
    ['with CRLF and a byte-order mark', `\ufeff${symbols.replaceAll('\n', '\r\n')}`],
    ['with spaces at the ends of lines', symbols.replaceAll('\n', ' \n')],
    ['as PowerShell saves it', Buffer.from(`\ufeff${symbols.replaceAll('\n', '\r\n')}`, 'utf16le')],
    ['as big-endian UTF-16', Buffer.from(`\ufeff${symbols}`, 'utf16le').swap16()],
  ])('gives Breakpad’s frames, %s', (_, text) => {
    const { frames } = reportWith(dump, { text });
    const theirs = stackwalk(dump, symbols);
    expect(column(frames, 'pc')).toEqual(column(theirs, 'pc'));
    expect(column(frames, 'function')).toEqual(theirs.map(({ place }) => /!(.*?) [[+]/.exec(place)[1]));
    expect(frames[2]).toMatchObject({ file: 'c:\\src\\café.cc', line: 33, trust: 'cfi' });
  });
});
