/** Holds the readers against files that LLVM and GCC write, and against their nm. */
import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { memorySource } from '../bytes/source';
import { aixCore } from '../samples/made-up/aix';
import { scoCore } from '../samples/made-up/sco';
import { open, patched, reportOf, warningCodes, withProgram } from '../testing/cores';
import { scratchFolder } from '../testing/crash';
import { lacks } from '../testing/needs';
import { readExecutables } from './executables';

const SOURCE = `int counter = 1;
int leaf(int *p) { return *p; }
int a_function_with_a_long_name(int *p) { return leaf(p) + counter; }
int main(void) { return a_function_with_a_long_name(0) + 1; }`;
const FUNCTIONS = ['leaf', 'a_function_with_a_long_name', 'main'];

const cwd = scratchFolder();
const run = (command, ...args) => execFileSync(command, args, { cwd, encoding: 'utf8' });
const bytesIn = (name) => readFileSync(join(cwd, name));
writeFileSync(join(cwd, 'p.c'), SOURCE);

function addressesIn(file, nm = 'llvm-nm-16') {
  const lines = run(nm, file).matchAll(/^([\da-f]+) T [._]?(\w+)$/gm);
  return Object.fromEntries([...lines].map(([, address, name]) => [name, Number.parseInt(address, 16)]));
}

const functionsOf = (core) => reportOf(core).threads[0].frames.map((frame) => frame.function);

describe.skipIf(lacks('clang-16', 'llvm-nm-16', 'llvm-ar-16'))('COFF and XCOFF', () => {
  const compile = (target, output) =>
    run(
      'clang-16',
      `--target=${target}`,
      '-fintegrated-as',
      '-O1',
      '-fno-inline',
      '-fno-function-sections',
      '-c',
      'p.c',
      '-o',
      output,
    );

  test.each(['powerpc-ibm-aix', 'powerpc64-ibm-aix', 'i686-pc-windows-gnu'])(
    'the functions of %s are where nm says',
    (target) => {
      compile(target, 'p.o');
      const theirs = addressesIn('p.o');
      const [executable] = readExecutables(memorySource(bytesIn('p.o')));
      const ours = executable
        .symbols()
        .filter(({ isCode }) => isCode)
        .map(({ name, address }) => [name.replace(/^_/, ''), Number(address)]);
      expect(Object.keys(theirs).sort()).toEqual(FUNCTIONS.toSorted());
      expect(Object.fromEntries(ours)).toEqual(theirs);
    },
  );

  test.each(['powerpc-ibm-aix', 'powerpc64-ibm-aix'])(
    'the traceback tables of %s give the same, and tell a leaf',
    (target) => {
      compile(target, 'p.o');
      const [executable] = readExecutables(memorySource(bytesIn('p.o')));
      for (const [name, address] of Object.entries(addressesIn('p.o'))) {
        const calls = name !== 'leaf';
        expect(executable.functionAt(BigInt(address)).hasFrame).toBe(false);
        expect(executable.functionAt(BigInt(address + (calls ? 16 : 4)))).toEqual({
          name,
          start: BigInt(address),
          hasFrame: calls,
          savesReturnAddress: calls,
        });
      }
    },
  );

  test('a stripped member of an archive names the frames of an AIX core, and settles the one from lr', () => {
    compile('powerpc-ibm-aix', 'shr.o');
    const at = addressesIn('shr.o');
    const object = bytesIn('shr.o');
    const text = 0xd000_0000 + object.readUInt32BE(20 + object.readUInt16BE(16) + 20);
    writeFileSync(join(cwd, 'shr.o'), patched(object, false, [8, 8, 0]));
    run('llvm-ar-16', 'rcS', '--format=bigarchive', 'libc.a', 'p.c', 'shr.o');

    const stoppedIn = (name) =>
      open(
        patched(aixCore(), false, [440, 4, text + at[name] + (name === 'leaf' ? 4 : 16)], [452, 4, text + at.main + 8]),
      );
    const inLeaf = withProgram(stoppedIn('leaf'), 'libc.a', bytesIn('libc.a'));
    expect(functionsOf(inLeaf)).toEqual(['leaf', 'main', undefined, undefined]);
    expect(reportOf(inLeaf).threads[0].frames[1]).toEqual({
      pc: `0x${(text + at.main + 8).toString(16)}`,
      module: '/usr/lib/libc.a(shr.o)',
      function: 'main',
      trust: 'link-register',
    });
    expect(functionsOf(withProgram(stoppedIn(FUNCTIONS[1]), 'libc.a', bytesIn('libc.a')))).toEqual([
      FUNCTIONS[1],
      undefined,
      undefined,
    ]);
    expect(warningCodes(withProgram(stoppedIn('leaf'), 'libm.a', bytesIn('libc.a')))).toEqual(['binary-mismatch']);
  });

  test('a COFF program names the frames of an SCO core', () => {
    compile('i686-pc-windows-gnu', 'p.o');
    const at = addressesIn('p.o');
    const core = open(patched(scoCore(), true, [0xe38 + 56, 4, at.leaf + 1], [0x4814, 4, at.main + 4]));
    // An object file's data is at 0, so its second section is moved to where a linker would put it.
    expect(
      functionsOf(withProgram(core, 'payroll', patched(bytesIn('p.o'), true, [60 + 12, 4, 0x40_0000]))).slice(0, 2),
    ).toEqual(['_leaf', '_main']);
    expect(warningCodes(withProgram(core, 'payroll', bytesIn('p.o')))).toEqual(['binary-mismatch']);
  });
});

describe.skipIf(lacks('kernel cores', 'gcc', 'nm'))('ELF', () => {
  test('an ELF program names the frames of an SCO core', () => {
    run(
      'gcc',
      '-m32',
      '-nostdlib',
      '-static',
      '-fno-pie',
      '-fno-asynchronous-unwind-tables',
      '-Wl,-e,main,-Ttext-segment=0,-Tdata=0x400000,-z,noseparate-code',
      '-o',
      'payroll',
      'p.c',
    );
    const at = addressesIn('payroll', 'nm');
    const core = open(patched(scoCore(), true, [0xe38 + 56, 4, at.leaf + 1], [0x4814, 4, at.main + 4]));
    expect(functionsOf(withProgram(core, 'payroll', bytesIn('payroll'))).slice(0, 2)).toEqual(['leaf', 'main']);
  });
});
