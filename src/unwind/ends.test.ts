import { execFileSync } from 'node:child_process';
import { readFileSync, statSync, truncateSync, writeFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { stackExtent } from '../model/stack-extent';
import { openLocalCore } from '../node/local-core';
import { markdownReport } from '../report/markdown';
import { partText, textReport } from '../report/text';
import { corpusPath, reportOf } from '../testing/cores';
import { build, compile, crash, run } from '../testing/crash';
import { gdb, gdbFrames } from '../testing/gdb';
import { lacks } from '../testing/needs';
import { C_SCENES, FOREIGN, toolsFor } from '../testing/scenes';
import { unwind } from './unwind';

const threadOf = ({ path }, options) => reportOf(openLocalCore(path, options)).threads[0];
const namesOf = ({ frames }) => frames.map((frame) => frame.function);
const STORE = `int *volatile target;
  __attribute__((noinline)) void store(void) { *target = 1; }
  __attribute__((noinline)) void work(void) { store(); __asm__ volatile(""); }`;
const MAIN = 'int main(void) { work(); return 0; }';

test.skipIf(lacks('shared'))("the caller of a SPARC leaf leaves its thread's registers as they are", () => {
  const core = openLocalCore(corpusPath('elf/linux-sparc64-threads.core'), { coreOnly: true });
  const walks = core.threads.map((thread) => [...unwind(core, thread)]);
  expect(walks.map(([, caller]) => caller?.trust)).toContain('link-register');
  expect(core.threads.map(({ values }) => [values.get('pc'), values.has('o7')])).toEqual(
    core.threads.map(({ pc }) => [pc, true]),
  );
});

describe.skipIf(lacks('kernel cores', 'gcc', 'gdb-multiarch'))('a backtrace that stops early says why', () => {
  test('the core was cut off', () => {
    const crashed = crash(STORE + MAIN);
    truncateSync(crashed.path, Math.floor(statSync(crashed.path).size / 2));
    expect(gdb([crashed.program, crashed.path], 'bt')).toMatch(/Backtrace stopped: Cannot access memory/);
    for (const coreOnly of [false, true]) expect(threadOf(crashed, { coreOnly }).stoppedBy).toMatch(/cut off/);
    for (const report of [textReport, markdownReport])
      expect(report(openLocalCore(crashed.path))).toContain('The backtrace stops here: the core was cut off');
  });

  test('the stack was not dumped', () => {
    const crashed = crash(STORE + MAIN, { setUp: 'echo 0x10 > /proc/self/coredump_filter' });
    expect(threadOf(crashed).stoppedBy).toMatch(/stack is not in the core/);
  });

  const overwriting = (byte) => `${STORE} char *top;
    __attribute__((noinline)) void smash(void) {
      for (volatile char *at = (char *)__builtin_frame_address(0) + 8; at < top; at++) *at = ${byte};
      store(); __asm__ volatile("");
    }
    int main(int argc, char **argv) { top = (char *)(argv - 1); smash(); return 0; }`;

  test.each([
    [0x41, /return address 0x4141414141414141 is not code/],
    [0, /return address is 0/],
  ])('the return address was overwritten with bytes of %i', (byte, reason) => {
    expect(threadOf(crash(overwriting(byte))).stoppedBy).toMatch(reason);
  });

  test('no table describes a frame, and nothing above it is a caller', () => {
    const crashed = crash(overwriting(0x41), { flags: ['-fno-asynchronous-unwind-tables'] });
    expect(threadOf(crashed).stoppedBy).toMatch(/no (other )?caller was found/);
  });

  test('sp points nowhere', () => {
    const crashed = crash('int main(void) { __asm__ volatile("mov $0x1000, %rsp; push %rax"); }');
    expect(threadOf(crashed).stoppedBy).toMatch(/not mapped/);
  });
});

describe.skipIf(lacks('kernel cores', 'gcc', 'gdb-multiarch'))('a whole backtrace', () => {
  test.each(['-O0', '-O2', '-O2 -static -s'])('gives no reason, with binaries or without: %s', (flags) => {
    const built = build('scenes.c', 'gcc', [...flags.split(' '), '-pthread', '-DPADDED']);
    for (const scene of C_SCENES) {
      const { path } = run(built, { args: [scene] });
      for (const coreOnly of [false, true]) {
        const { threads } = reportOf(openLocalCore(path, { coreOnly }));
        expect(
          threads.flatMap(({ stoppedBy }) => stoppedBy ?? []),
          `${scene} ${coreOnly}`,
        ).toEqual([]);
      }
    }
  });

  test.each([
    ['*target = 1;', ['_start']],
    ['work(); for (;;);', ['store', 'work', '_start']],
  ])('ends at a _start that is written in C: %s', (body, names) => {
    const crashed = crash(`${STORE} void _start(void) { ${body} }`, { flags: ['-static', '-nostdlib'] });
    expect(namesOf(threadOf(crashed))).toEqual(names);
    execFileSync('strip', [crashed.program]);
    expect(threadOf(crashed).frames).toHaveLength(names.length);
    expect(threadOf(crashed).stoppedBy).toBeUndefined();
  });

  test('ends at the start of a coroutine, which has a name', () => {
    const source = `#include <ucontext.h>\n${STORE} static ucontext_t caller, fiber;
      int main(void) {
        getcontext(&fiber);
        fiber.uc_stack = (stack_t){ .ss_sp = malloc(65536), .ss_size = 65536 };
        fiber.uc_link = &caller;
        makecontext(&fiber, work, 0);
        return swapcontext(&caller, &fiber);
      }`;
    const thread = threadOf(crash(source, { flags: ['-static'] }));
    expect([namesOf(thread), thread.stoppedBy]).toEqual([['store', 'work', '__start_context'], undefined]);
  });

  test('marks generated code', () => {
    const source = `${STORE} int main(void) {
      char *code = mmap(0, 4096, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
      memcpy(code, "\\x55\\x48\\x89\\xe5\\xff\\xd7", 6); /* push rbp; mov rbp, rsp; call rdi */
      mprotect(code, 4096, PROT_READ | PROT_EXEC);
      ((void (*)(void *))code)(work);
      return 1; }`;
    const crashed = crash(source);
    const thread = threadOf(crashed);
    expect(namesOf(thread).slice(0, 4)).toEqual(['store', 'work', undefined, 'main']);
    expect(thread.frames.flatMap(({ generatedCode }, index) => (generatedCode ? index : []))).toEqual([2]);
    expect(textReport(openLocalCore(crashed.path))).toMatch(/#2 +0x\w+006 +<generated code>/);
  });
});

for (const cpu of Object.keys(FOREIGN)) {
  const { compiler, qemu, emulator } = toolsFor(cpu);
  test.skipIf(lacks(compiler, qemu))(`${cpu}: whole backtraces give no reason`, () => {
    const built = build('scenes.c', compiler, ['-O2', '-g', '-static', '-pthread']);
    const { threads } = reportOf(openLocalCore(run(built, { args: ['threads'], emulator }).path));
    expect(threads.flatMap(({ stoppedBy }) => stoppedBy ?? [])).toEqual([]);
  });
}

test.skipIf(lacks('s390x-linux-gnu-gcc', 'qemu-s390x'))('on S/390, a first frame with no table is there once', () => {
  const { compiler, emulator } = toolsFor('s390x');
  const source = `${STORE} void begin(char *); static char stack[8192];
    __asm__(".text; .type begin, @function; begin: lgr %r15, %r2; brasl %r14, work; svc 1; .size begin, . - begin");
    int main(void) { begin(stack + 8000); }`;
  const crashed = crash(source, { compiler, emulator, flags: ['-static'] });
  expect(namesOf(threadOf(crashed))).toEqual(['store', 'work', 'begin']);
});

test.skipIf(lacks('kernel cores', 'i686-linux-gnu-gcc'))('__kernel_vsyscall has its name without the vDSO', () => {
  const crashed = crash('int main(void) { abort(); }', { compiler: 'i686-linux-gnu-gcc', flags: ['-static'] });
  const { memory, threads } = openLocalCore(crashed.path);
  const { offset, dumpedSize } = memory.regionAt(threads[0].pc);
  writeFileSync(crashed.path, readFileSync(crashed.path).fill(0, offset, offset + dumpedSize));
  expect(namesOf(threadOf(crashed))[0]).toBe('__kernel_vsyscall');
});

test.skipIf(lacks('kernel cores', 'musl-gcc'))('with code and no tables, a scan sees through a tail call', () => {
  const source = `static int cmp(const void *a, const void *b) { return strcmp(*(char **)a, *(char **)b) > 0 ? 1 : -1; }
    static void *work(void *p) { char *v[] = {"b", getenv("NOT_SET"), "a"}; usleep(1); qsort(v, 3, sizeof *v, cmp); puts(v[0]); return p; }
    int main(void) { pthread_t t; pthread_create(&t, 0, work, 0); return pthread_join(t, 0) + 1; }`;
  const thread = threadOf(crash(source, { compiler: 'musl-gcc', flags: ['-O2', '-static'] }));
  expect(namesOf(thread).join(' ')).toMatch(/^strcmp cmp (wrapper_cmp |sift |trinkle )+_*qsort_r work start __clone$/);
  expect([thread.frames[1].doubtful, thread.stoppedBy]).toEqual([undefined, undefined]);
});

test.skipIf(lacks('kernel cores', 'gcc', 'gdb-multiarch'))('stacks in one mapping are a region for each thread', () => {
  const source = `pthread_barrier_t all; void *rest(void *p) { pthread_barrier_wait(&all); for (;;) pause(); }
    int main(void) {
      char *block = mmap(0, 8 << 16, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
      printf("%p", block), fflush(stdout);
      pthread_barrier_init(&all, 0, 9);
      for (int i = 0; i < 8; i++) {
        pthread_attr_t a; pthread_t t;
        pthread_attr_init(&a), pthread_attr_setstack(&a, block + (i << 16), 1 << 16), pthread_create(&t, &a, rest, 0);
      }
      pthread_barrier_wait(&all);
      return *(volatile int *)8; }`;
  const crashed = run(compile(source));
  const [core, block, theirs] = [openLocalCore(crashed.path), BigInt(crashed.output), gdbFrames(crashed)];
  const inOrder = core.threads.slice(1).toSorted((a, b) => Number(a.sp - b.sp));
  for (const [index, thread] of inOrder.entries()) {
    expect(core.memory.regionAt(thread.sp).label).toBe(`stack of thread ${thread.id}`);
    if (index < 7) expect(stackExtent(core, thread).end).toBe(block + (BigInt(index + 1) << 16n));
  }
  for (const { id, frames } of reportOf(core).threads)
    expect(frames.map(({ pc }) => pc)).toEqual(theirs[id].map(({ pc }) => pc));
});

test('a long name is whole, and the columns after it stay in line', () => {
  const long = `f<${'T, '.repeat(30)}T>()`;
  const rows = [
    ['#0', long, 'a.cc:1', 'context'],
    ['#1', 'main', '', 'cfi'],
  ];
  expect(partText({ title: 'T', rows }).split('\n')).toEqual([
    'T',
    `  #0  ${long}`,
    '            a.cc:1  context',
    '  #1  main          cfi',
  ]);
});
