/** Holds the corpus against GDB and elfutils, in more than its answer files list. */
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { explain } from '../../analysis/explain';
import { allSections, corpusNames, corpusPath, open } from '../../testing/cores';
import { gdbRegisters } from '../../testing/gdb';
import { lacks } from '../../testing/needs';

const linux = corpusNames('elf').filter((name) => name.startsWith('linux'));
const coreOf = (name) => open(readFileSync(corpusPath('elf', name)));

/** GDB's narrower views of registers that we do list, and the MPX and debug state that we leave raw. */
const NOT_LISTED =
  /^(e?[a-d][xlh]|e?[sd]il?|e?[sb]pl?|r\d+[lwdh]|mm\d|[yz]mm\d+h|bnd.*|[wqhb]\d+|dl\d+|vs\d+h|v\d+l|f(3[2-9]|[4-6]\d)|eip|pc|cc|zero|restart)$/;
/** GDB 13 finds no general registers in these, or has no such CPU. */
const UNREAD_BY_GDB = /m68k|loongarch|sparc64/;

describe.skipIf(lacks('shared', 'gdb-multiarch'))('every register equals GDB’s', () => {
  test.each(linux.filter((name) => !UNREAD_BY_GDB.test(name)))('%s', (name) => {
    const ours = new Map(
      coreOf(name)
        .threads[0].registers()
        .map((register) => [register.name, register]),
    );
    const theirs = [...gdbRegisters(corpusPath('elf', name))];
    expect(theirs.length).toBeGreaterThan(15);
    expect(
      theirs
        .map(([register]) => register)
        .filter(
          (register) => !ours.has(register) && !ours.has(register.replace(/^v/, 'vr')) && !NOT_LISTED.test(register),
        ),
    ).toEqual([]);
    // This MIPS ran with 64-bit floating registers (sr.FR), which GDB cuts to 32 bits for o32.
    const comparable = theirs.filter(
      ([register]) => ours.has(register) && !(name.includes('o32') && /^f\d/.test(register)),
    );
    // GDB keeps the junk above a selector's 16 bits.
    const expected = comparable.map(([register, value]) => [
      register,
      /^[c-gs]s$/.test(register) ? value & 0xffffn : value,
    ]);
    expect(comparable.map(([register]) => [register, ours.get(register).value])).toEqual(expected);
  });

  test('SPARC floating registers', () => {
    const name = 'linux-sparc64-threads.core';
    const theirs = gdbRegisters(corpusPath('elf', name));
    const floats = coreOf(name)
      .threads[0].registers()
      .filter((register) => /^([df]\d+|fsr)$/.test(register.name));
    expect(floats).toHaveLength(65);
    for (const { name: register, value } of floats) expect(value, register).toBe(theirs.get(register));
  });
});

describe.skipIf(lacks('shared', 'eu-unstrip', 'eu-readelf'))('elfutils agrees', () => {
  const run = (...args) =>
    spawnSync(args[0], args.slice(1), { encoding: 'utf8', env: { ...process.env, DEBUGINFOD_URLS: '' } }).stdout;

  test('on every build id that it finds', () => {
    let compared = 0;
    for (const name of linux) {
      const ours = coreOf(name).modules.map(({ buildId }) => buildId);
      for (const [, id] of run('eu-unstrip', '-n', '--core', corpusPath('elf', name)).matchAll(
        /^\S+ ([\da-f]{16,})@/gm,
      )) {
        expect(ours, name).toContain(id);
        compared++;
      }
    }
    expect(compared).toBeGreaterThan(25);
  });

  test('on the m68k’s floating registers', () => {
    const name = 'linux-m68k-segv.core';
    const ours = Object.fromEntries(
      coreOf(name)
        .threads[0].registers()
        .map(({ name: register, value }) => [register, value]),
    );
    const theirs = [...run('eu-readelf', '-n', corpusPath('elf', name)).matchAll(/\b(fp\d): +(0x[\da-f]+)/g)];
    expect(theirs).toHaveLength(8);
    for (const [, register, value] of theirs) expect(ours[register], register).toBe(BigInt(value));
  });
});

describe.skipIf(lacks('shared'))('the corpus', () => {
  test.each(corpusNames('elf'))('%s has no damage, and its fields tile their notes', (name) => {
    const core = coreOf(name);
    expect(core.warnings.map(({ code }) => code)).toEqual(name.includes('truncated') ? ['truncated'] : []);
    for (const section of allSections(core.sections).filter(({ name: title }) =>
      /^(NT_PR|NT_FPREG|PT_GET|PROCINFO)/.test(title),
    )) {
      const fields = section.fields();
      const rest = fields.find((field) => field.about === 'Not decoded');
      // The last 96 bytes of an FXSAVE area are reserved, as are those of the registers that the mode lacks.
      expect(rest?.size ?? 0, section.name).toBeLessThanOrEqual(section.structure === 'fxsave' ? 224 : 0);
      for (const { offset, size } of fields) expect(offset + size).toBeLessThanOrEqual(section.offset + section.size);
    }
  });

  test.each(linux)('%s has the argv that the kernel noted', (name) => {
    const { argv, commandLine } = coreOf(name).process;
    const hasNoStack = /truncated|s390-|gcore|x86_64-threads/.test(name);
    expect(
      argv
        ?.map(({ text }) => text)
        .join(' ')
        .slice(0, commandLine.length),
    ).toBe(hasNoStack ? undefined : commandLine);
  });

  test('a stack between the dynamic linker’s code and its data is a stack', () => {
    // NT_FILE lists no file from 0x7fc294e24000 to 0x7fc295023000, and ld.so on both sides.
    const core = coreOf('linux-x86_64-threads.core');
    expect(explain(core, 0x7fc2_9501_6de8n, { thread: core.threads[0] })).toMatchObject([
      { text: 'stack', detail: 'sp' },
    ]);
    expect(explain(core, 0x7fc2_9502_4010n, {})).toMatchObject([{ text: 'ld-2.24.so+0x225010' }]);
  });

  test('libraries come from the dynamic linker’s list where there is no NT_FILE', () => {
    const paths = (name) => coreOf(name).modules.map(({ path }) => path.split('/').pop());
    expect(paths('netbsd-x86_64-1lwp.core')).toEqual(['1lwp_SIGSEGV.amd64', 'libc.so.12', 'ld.elf_so']);
    expect(paths('linux-ppc-segv.core')).toEqual([
      '[vdso]',
      'librt.so.1',
      'libpthread.so.0',
      'libc.so.6',
      'ld.so.1',
      'rt_crash',
    ]);
  });
});

// Unwinding starts from `values`, which are read by a shorter way than the registers that are compared above.
describe.skipIf(lacks('shared'))('a backtrace starts from the registers that are shown', () => {
  test.each(corpusNames('elf'))('%s', (name) => {
    const { threads } = coreOf(name);
    expect(threads.map(({ values }) => new Map(values))).toEqual(
      threads.map((thread) => new Map(thread.general().map((register) => [register.name, register.value]))),
    );
  });
});
