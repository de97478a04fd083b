import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { stackExtent } from '../../model/stack-extent';
import { openLocalCore } from '../../node/local-core';
import { corpusPath } from '../../testing/cores';
import { build, compile, crash, crasherPath, run } from '../../testing/crash';
import { diagnosisOf, main } from '../../testing/diagnoses';
import { gdb } from '../../testing/gdb';
import { lacks } from '../../testing/needs';
import { toolsFor } from '../../testing/scenes';

const RECURSE = 'int deep(int n) { volatile char pad[3000]; pad[0] = n; return deep(n + 1) + pad[0]; }';
const ON_OTHER_STACK = `void die(int n) { signal(n, SIG_DFL); raise(n); }
  void guard(int n) { stack_t s = { malloc(65536), 0, 65536 }; struct sigaction a = { die }; a.sa_flags = SA_ONSTACK | SA_NODEFER;
    sigaltstack(&s, 0); sigaction(n, &a, 0); }`;
const SMASH =
  '__attribute__((noinline)) int fill(int n) { char room[8]; memset(room, 65, n); asm("" :: "r"(room) : "memory"); return 0; }';

/** The kind with binaries, what happened, its source, and the kind from the core alone if that differs. */
const CRASHES = [
  ['null-dereference', 'a member of a null pointer', main('int *volatile p = 0; return p[6];')],
  ['null-dereference', 'a far member of a null pointer', main('int *volatile p = 0; return p[9000];'), 'wild-pointer'],
  ['wild-pointer', 'a small address that is no null pointer', main('int *volatile p = (int *)36000; return *p;')],
  ['null-call', 'a null function pointer', main('void (*volatile f)() = 0; f();')],
  ['null-dereference', 'a call through a null table', main('void (**volatile table)() = 0; table[2]();')],
  ['wild-jump', 'a call to nowhere', main('void (*volatile f)() = (void *)0x12345670; f();')],
  ['wild-jump', 'a call into the heap', main('((void (*)())malloc(8))();')],
  ['wild-pointer', 'a stray pointer', main('return *(volatile int *)0x12345678;')],
  ['wild-pointer', 'a pointer far beneath the stack', main('volatile char c; return (&c)[-(64l << 20)];')],
  ['protection-fault', 'a write to a constant', main('*(volatile char *)"text" = 1;')],
  [
    'protection-fault',
    'a read of a guard page',
    main('return *(volatile char *)mmap(0, 1, 0, MAP_PRIVATE | MAP_ANON, -1, 0);'),
  ],
  [
    'wild-pointer',
    'a write to a page that was unmapped',
    main('char *p = mmap(0, 1, PROT_READ, MAP_PRIVATE | MAP_ANON, -1, 0); munmap(p, 1); *(volatile char *)p = 1;'),
  ],
  ['stack-overflow', 'recursion', `${RECURSE} ${main('deep(0);')}`],
  [
    'stack-overflow',
    'recursion in a thread',
    `${RECURSE} ${main('pthread_t t; pthread_create(&t, 0, (void *)deep, 0); pthread_join(t, 0);')}`,
  ],
  [
    'stack-overflow',
    'recursion that a handler reports',
    `${RECURSE} ${ON_OTHER_STACK} ${main('guard(SIGSEGV); deep(0);')}`,
  ],
  [
    'null-dereference',
    'a null pointer deep in a recursion',
    `int *volatile p; int deep(int n) { volatile char pad[3000]; pad[0] = 1; return (n ? deep(n - 1) : *p) + pad[0]; } ${main('deep(2700);')}`,
  ],
  ['killed', 'a handler that no fault led to', `${ON_OTHER_STACK} ${main('guard(SIGSEGV); raise(SIGSEGV);')}`],
  [
    'wild-pointer',
    'a non-canonical address, which the kernel gives as 0',
    main('int *volatile p = (int *)0xdeadbeefdeadbeef; return *p;'),
    'unknown',
  ],
  ['illegal-instruction', 'a privileged instruction, which it gives as 0 too', main('asm volatile("hlt");'), 'unknown'],
  [
    'stack-smashing',
    'an overrun with a canary',
    `__attribute__((stack_protect)) ${SMASH} ${main('return fill(argc * 64);')}`,
  ],
  ['wild-jump', 'an overrun with no canary', `${SMASH} ${main('return fill(argc * 64);')}`, 'unknown'],
  ['assertion', 'assert', main('assert(argc == 7);')],
  ['abort', 'an abort after printing such a message', main('printf("Assertion `x\' failed."); abort();')],
  ['heap-corruption', 'a double free', main('char *volatile p = malloc(8); free(p); free(p);')],
  ['heap-corruption', 'a free of a stray pointer', main('char *volatile p = malloc(64); free(p + 1);')],
  ['abort', 'an abort with a sound heap', main('char *volatile p = malloc(8); free(p); abort();')],
  ['killed', 'SIGABRT from another process', main('if (fork()) pause(); else kill(getppid(), SIGABRT);')],
  ['divide-by-zero', 'a division', main('volatile int zero = 0; return argc / zero;')],
  [
    'divide-overflow',
    'the most negative number by -1',
    main('volatile int a = 1 << 31, b = -1; return a / b;'),
    'divide-by-zero',
  ],
  ['killed', 'a raised SIGFPE', main('raise(SIGFPE);')],
  ['illegal-instruction', 'a trap', main('__builtin_trap();')],
  ['killed', 'a raised SIGILL', main('raise(SIGILL);')],
  [
    'bus-error',
    'a read past a mapped file',
    main('return ((volatile char *)mmap(0, 1 << 20, PROT_READ, MAP_SHARED, open("crasher.c", O_RDONLY), 0))[1 << 19];'),
  ],
  ['killed', 'a raised SIGBUS', main('raise(SIGBUS);')],
];

describe.skipIf(lacks('kernel cores', 'gcc', 'g++', 'gdb-multiarch'))('real crashes', () => {
  test.each(CRASHES)('%s: %s', (kind, _, source, alone = kind) => {
    const crashed = crash(source, { flags: ['-fstack-protector-explicit'] });
    expect([diagnosisOf(crashed).kind, diagnosisOf(crashed, { coreOnly: true }).kind]).toEqual([kind, alone]);
  });

  test('a process that GDB dumped while it ran is a snapshot, and one that it saw die is not', () => {
    const { folder, program } = compile(main('int *volatile p = 0; return *p;'));
    gdb([program], 'break main', 'run', `gcore ${folder}/before`, 'continue', `gcore ${folder}/after`);
    expect(['before', 'after'].map((name) => diagnosisOf({ path: `${folder}/${name}` }).kind)).toEqual([
      'snapshot',
      'null-dereference',
    ]);
  });

  test('C++: the sentence names the method, the line and the member', () => {
    const built = build('scenes.cc', 'g++', ['-O2', '-g', '-pthread']);
    const lineOf = (text) =>
      readFileSync(crasherPath('scenes.cc'), 'utf8')
        .split('\n')
        .findIndex((line) => line.includes(text)) + 1;
    expect(diagnosisOf(run(built, { args: ['method'] })).summary).toMatch(
      new RegExp(
        `^\`this->customer\` is null in \`shop::Order::\\w+\\(\\)\`, scenes.cc:(${lineOf('customer->')}|${lineOf('100 -')}): null pointer read at 0x10\\.$`,
      ),
    );

    const thrown = run(built, { args: ['throw'] });
    expect(diagnosisOf(thrown).summary).toBe(
      `Uncaught exception in \`shop::refuse(int)\`, scenes.cc:${lineOf('throw std')}: \`std::runtime_error\` was thrown with "no such order".`,
    );
    expect(diagnosisOf(thrown, { coreOnly: true })).toMatchObject({
      kind: 'uncaught-exception',
      summary: expect.stringContaining('"no such order"'),
    });
    const caught = run(built, { args: ['catch'] });
    expect([diagnosisOf(caught).kind, diagnosisOf(caught, { coreOnly: true }).kind]).toEqual(['abort', 'abort']);
  });

  test.each([[[]], [['-static']]])(
    'an abort names libc’s message and the first frame of the program’s own, with %j',
    (flags) => {
      const built = build('scenes.c', 'gcc', ['-O2', '-g', '-pthread', ...flags]);
      const [asserted, freed] = ['assertion', 'double-free'].map((scene) => run(built, { args: [scene] }));
      expect(diagnosisOf(asserted).summary).toMatch(
        /^Assertion failed in `checked`, scenes.c:\d+: .*Assertion `n == 0' failed\."$/,
      );
      expect(diagnosisOf(freed).summary).toMatch(/^Heap corruption detected in `freed_twice`, .*double free detected/);
      expect(diagnosisOf(freed, { coreOnly: true }).summary).toContain('"free(): double free detected in tcache 2"');
    },
  );

  test('a fault in libc leads to the program’s own call', () => {
    const { summary, frame } = diagnosisOf(run(build('scenes.c', 'gcc', ['-O2', '-g']), { args: ['in-libc'] }));
    expect([summary, frame]).toEqual([
      expect.stringMatching(/^`text` is null in `measure`, scenes.c:\d+: .* in `\w*strlen\w*`/),
      1,
    ]);
  });

  test('after an overflow, the stack is shown from its nearest dumped part', () => {
    const core = openLocalCore(crash(main('asm volatile("sub $0x900000, %rsp; push %rax");')).path);
    const [thread] = core.threads;
    const { start, end, notice } = stackExtent(core, thread);
    expect(core.memory.regionAt(thread.sp)).toBeUndefined();
    expect(core.memory.regionAt(start)).toMatchObject({ label: '[stack]', start, end });
    expect(notice).toMatch(/^sp lies 9\.\d MB below the dumped stack/);
  });
});

for (const cpu of ['i386', 'aarch64', 'arm', 'ppc64', 's390x', 'mips', 'm68k']) {
  const { compiler, qemu, emulator } = toolsFor(cpu);
  test.skipIf(lacks(compiler, qemu))(`${cpu}: QEMU records no fault address, so the instruction gives it`, () => {
    const source = `int *volatile pointers[] = { 0, 0, (int *)0x12345678, (int *)"constant" }; ${RECURSE}
      ${main("int n = argv[1][0] - '0', *p = pointers[n & 3]; if (n == 4) return deep(0); if (n == 5) assert(!n); if (n) p[1] = n; else return p[6] + 1;")}`;
    const built = compile(source, { compiler, flags: ['-static'] });
    const summaries = [...'012345'].map((scene) => diagnosisOf(run(built, { args: [scene], emulator })).summary);
    const expected = [
      /^Null pointer read in `main`: .* read from address 0x18 because \w+ is 0\.$/,
      /^Null pointer write in `main`: .* write to address 0x4 /,
      /^Wild pointer write in `main`: .* write to address 0x1234567c /,
      /^Write to read-only memory in `main`/,
      /^Stack overflow in `deep`/,
      /^Assertion failed\b.*`!n' failed/,
    ];
    expect(summaries).toEqual(expected.map((pattern) => expect.stringMatching(pattern)));
  });
}

test.skipIf(lacks('shared'))('on a PDP-11, the a.out gives the instruction of a segmentation violation', () => {
  const [path, program] = ['core', 'aout'].map((suffix) => corpusPath('unix-v6', `segv-argv.${suffix}`));
  expect(readFileSync(corpusPath('unix-v6', 'segv-argv.s'), 'utf8')).toMatch(/mov\s+r0,\*\$100000/);
  expect(diagnosisOf({ path }, { exe: [program] }).summary).toMatch(
    /^Wild pointer write .*`mov r0,\*\$0100000` tried to write to address 0100000/,
  );
});
