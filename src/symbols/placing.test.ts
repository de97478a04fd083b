/** A binary is used wherever the evidence places it, and the report says what a weak match rests on. */
import { execFileSync } from 'node:child_process';
import { chmodSync, mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { lazy } from '../bytes/lazy';
import { openLocalCore } from '../node/local-core';
import { bytesOf, elfCore } from '../testing/build';
import { open, reportOf, withProgram } from '../testing/cores';
import { compile, crash, run, scratchFolder } from '../testing/crash';
import { lacks } from '../testing/needs';

const STORE = `int *volatile target;
  __attribute__((noinline)) void store(void) { *target = 1; }
  __attribute__((noinline)) void work(void) { store(); __asm__ volatile(""); }`;
const PLAIN = `${STORE} int main(void) { work(); return 0; }`;
const namesOf = (core) => reportOf(core).threads[0].frames.map((frame) => frame.function);
const le = (length, ...writes) => bytesOf(length, true, writes);

describe.skipIf(lacks('gcc', 'kernel cores'))('cores that Linux wrote', () => {
  test.each([
    ['its code', '_init', []],
    ['its headers and code', '__ehdr_start', ['-Wl,-z,noseparate-code']],
  ])('a program that moved %s to anonymous memory', (_, first, flags) => {
    const { path, program } = crash(
      `${STORE} extern char ${first}[], etext[];
      int main(void) {
        char *start = (char *)((size_t)${first} & ~4095ul);
        size_t size = (etext - start + 4095) & ~4095ul;
        char *copy = mmap(0, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
        mprotect(memcpy(copy, start, size), size, PROT_READ | PROT_EXEC);
        mremap(copy, size, size, MREMAP_MAYMOVE | MREMAP_FIXED, start);
        work();
        return 0;
      }`,
      { flags },
    );
    const core = openLocalCore(path, { coreOnly: true, exe: [program] });
    expect(namesOf(core).slice(0, 3)).toEqual(['store', 'work', 'main']);
    expect(core.modules.find(({ isProgram }) => isProgram).path).toBe(program);
  });

  test('one file serves both loads of a library', () => {
    const { path } = crash(`#include <dlfcn.h>
      int main(void) { ((void (*)(void))dlsym(dlmopen(LM_ID_NEWLM, "libc.so.6", RTLD_NOW), "abort"))(); return 0; }`);
    const copies = open(readFileSync(path)).modules.filter((module) => module.path.endsWith('/libc.so.6'));
    const { binaries } = openLocalCore(path, { coreOnly: true, exe: [copies[0].path] });
    expect(copies).toHaveLength(2);
    expect(binaries.filter(({ files }) => files.length > 0).map(({ code }) => code.start)).toEqual(
      copies.map(({ start }) => start),
    );
  });

  test('a path that is not UTF-8, as the core records it and as Node passes it on', () => {
    const built = compile(PLAIN);
    const folder = Buffer.concat([Buffer.from(`${built.folder}/caf`), Buffer.of(0xe9)]);
    mkdirSync(folder);
    renameSync(built.program, Buffer.concat([folder, Buffer.from('/prog')]));
    const { path } = run(built, { setUp: 'ln -s caf*/prog crasher' });
    expect(namesOf(openLocalCore(path))[0]).toBe('store');
    expect(namesOf(openLocalCore(path, { coreOnly: true, exe: [`${folder}/prog`] }))[0]).toBe('store');
  });

  test('a script’s executable is its interpreter', () => {
    const [{ program: interpreter }, folder] = [compile(PLAIN), scratchFolder()];
    renameSync(interpreter, join(folder, 'interpreter'));
    writeFileSync(join(folder, 'crasher'), '#!./interpreter\n');
    chmodSync(join(folder, 'crasher'), 0o755);
    expect(open(readFileSync(run({ folder }).path)).process.executable).toBe(join(folder, 'interpreter'));
  });
});

describe.skipIf(lacks('gcc', 'kernel cores'))('a core with no code and no headers, as OpenBSD writes one', () => {
  /** A real crash, with only the mappings that the process had written to. */
  function rewritten(flags, { hasAuxv = true, keeps = () => true } = {}) {
    const { path, program } = crash(PLAIN, { flags });
    const { memory, threads, process, modules } = open(readFileSync(path));
    const loads = memory.regions
      .filter(
        ({ start, dumpedSize, permissions }) =>
          dumpedSize > 0 && permissions[2] !== 'x' && !modules.some((module) => module.start === start),
      )
      .filter(keeps)
      .map(({ start, dumpedSize, permissions }) => ({
        address: start,
        data: memory.readAvailable(start, dumpedSize),
        flags: permissions[1] === 'w' ? 6 : 4,
      }));
    const entries = Object.entries({ 3: 'AT_PHDR', 5: 'AT_PHNUM', 7: 'AT_BASE', 9: 'AT_ENTRY' }).flatMap(
      ([type, name], index) => [
        [16 * index, 8, Number(type)],
        [16 * index + 8, 8, BigInt(process.facts.find((fact) => fact.name === name).value)],
      ],
    );
    const notes = [
      ['OpenBSD', 10, le(104, [8, 4, 11], [72, 'crasher'])],
      ...(hasAuxv ? [['OpenBSD', 11, le(80, ...entries)]] : []),
      ['OpenBSD@1', 20, le(192, [120, 8, threads[0].sp], [128, 8, threads[0].pc])],
    ];
    return { core: open(elfCore({ machine: 62, notes, loads })), bytes: readFileSync(program), modules };
  }
  const dynamic = lazy(() => rewritten([]));

  test('the link map gives the modules that Linux listed', () => {
    const { core, modules } = dynamic();
    const vdso = modules.find(({ path }) => path === '[vdso]');
    const starts = (list) => list.map(({ start }) => start).filter((start) => start !== vdso.start);
    expect(starts(core.modules)).toEqual(starts(modules));
  });

  test.each(['crasher', 'renamed'])('the program is taken as %s', (name) => {
    const core = withProgram(dynamic().core, name, dynamic().bytes);
    expect(namesOf(core).slice(0, 3)).toEqual(['store', 'work', 'main']);
    expect(core.warnings).toEqual([]);
  });

  test('a renamed library is taken too', () => {
    const libc = dynamic().modules.find(({ path }) => path.endsWith('/libc.so.6'));
    const bytes = Buffer.from(
      readFileSync(libc.path).toString('latin1').replaceAll('libc.so.6', 'libz.so.6'),
      'latin1',
    );
    expect(withProgram(dynamic().core, 'renamed', bytes).binaries.map(({ code }) => code.start)).toEqual([libc.start]);
  });

  test.each(['crasher', 'renamed'])('another program is refused as %s', (name) => {
    const { program } = compile(`${STORE} int main(void) { puts(getenv("A")); work(); }`);
    expect(withProgram(dynamic().core, name, readFileSync(program)).warnings).toMatchObject([
      { code: 'binary-mismatch' },
    ]);
  });

  test('with only the stack, the auxiliary vector places it', () => {
    const { core, bytes } = rewritten([], { keeps: ({ kind }) => kind === 'stack' });
    const placed = withProgram(core, 'renamed', bytes);
    expect(namesOf(placed).slice(0, 3)).toEqual(['store', 'work', 'main']);
    expect(placed.caveats).toContainEqual(expect.stringContaining('renamed matches by its entry point alone'));
  });

  test('fixed addresses place it where the part that is read-only after relocation was not dumped', () => {
    const keeps = ({ permissions }) => permissions[1] === 'w';
    const { core, bytes } = rewritten(['-no-pie', '-Wl,-z,relro'], { hasAuxv: false, keeps });
    expect(namesOf(withProgram(core, 'renamed', bytes)).slice(0, 3)).toEqual(['store', 'work', 'main']);
  });

  test('with no auxiliary vector and no link map, its fixed addresses do', () => {
    const { core, bytes } = rewritten(['-static'], { hasAuxv: false });
    expect(core.modules).toEqual([]);
    expect(namesOf(withProgram(core, 'renamed', bytes)).slice(0, 3)).toEqual(['store', 'work', 'main']);
  });
});

test.skipIf(lacks('gcc', 'objcopy'))('a minidump knows a file without a build id by a hash of its code', () => {
  const { folder, program } = compile(PLAIN, { flags: ['-Wl,--build-id=none'] });
  execFileSync('objcopy', ['-O', 'binary', '-j', '.text', program, 'text'], { cwd: folder });
  const hash = Buffer.alloc(16);
  for (const [index, byte] of readFileSync(join(folder, 'text')).subarray(0, 4096).entries()) hash[index % 16] ^= byte;
  const dump = le(
    0x200,
    [0, 'MDMP'],
    ...[0xa793, 2, 32].map((value, index) => [4 + 4 * index, 4, value]),
    ...[7, 56, 0x40, 4, 112, 0x80].map((value, index) => [32 + 4 * index, 4, value]),
    [0x40, 2, 9],
    [0x54, 4, 0x8201],
    [0x80, 4, 1],
    [0x84, 8, 0x5555_0000],
    [0x8c, 4, 0x5000],
    [0x98, 4, 0x100],
    [0xd0, 4, 20],
    [0xd4, 4, 0x120],
    [0x100, 4, 2],
    [0x104, 'a'],
    [0x120, 'LEpB'],
  );
  hash.copy(dump, 0x124);
  const core = withProgram(open(dump), 'app', readFileSync(program));
  expect(core.binaries).toMatchObject([{ name: 'app', code: { start: 0x5555_0000n } }]);
  expect(core.caveats).toContainEqual(expect.stringContaining('a hash of its first page of code'));
});
