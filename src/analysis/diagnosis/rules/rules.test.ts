import { readFileSync, writeFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { corpusPath, open, reportOf } from '../../../testing/cores';
import { crash } from '../../../testing/crash';
import { diagnosisOf, main } from '../../../testing/diagnoses';
import { lacks } from '../../../testing/needs';

const STEP = '__attribute__((noinline))';
const inThread = (name) => `pthread_t t; pthread_create(&t, 0, (void *)${name}, 0); pthread_join(t, 0);`;
const queued = (code) => `siginfo_t i = { SIGSEGV, 0, ${code} }; syscall(297, getpid(), gettid(), SIGSEGV, &i);`;
const GRID = `${STEP} double solve(void) { volatile double grid[2000][2000]; grid[0][0] = 1; return grid[0][0]; }`;
const RECURSE = `${STEP} int deep(int n) { volatile char pad[100]; pad[0] = n; return deep(n + 1) + pad[0]; }`;
const LIMITS = '#include <sys/resource.h>\n';
const SECCOMP = `#include <linux/filter.h>
  #include <linux/seccomp.h>
  #include <sys/prctl.h>
  void forbid(int call, int how) {
    struct sock_filter rules[] = { BPF_STMT(BPF_LD | BPF_W | BPF_ABS, 0), BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, call, 0, 1),
      BPF_STMT(BPF_RET | BPF_K, how), BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW) };
    prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0); prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &(struct sock_fprog){ 4, rules }); }`;

/** What happened, its source, its kind and sentence, the kind from the core alone, and flags. */
const CRASHES = [
  ['a 32 MB array', `${GRID} ${main('return solve();')}`, 'stack-overflow', /in `solve`: its frame takes 32 MB\.$/],
  [
    'one in a thread',
    `${GRID} ${main(inThread('solve'))}`,
    'stack-overflow',
    /in `solve`: its frame takes 32 MB/,
    'any',
  ],
  [
    'a large alloca',
    main('char *p = alloca(argc * 50000000); memset(p, 1, argc * 9); puts(p);'),
    'stack-overflow',
    /in `main`: its frame takes 50 MB/,
  ],
  [
    'a recursion of two functions',
    `${STEP} int odd(int); ${STEP} int even(int n) { return odd(n + 1) * 3; } int odd(int n) { return even(n + 1) * 5; }
     ${LIMITS} ${main('setrlimit(RLIMIT_STACK, &(struct rlimit){ 1 << 20, 1 << 20 }); return even(0);')}`,
    'stack-overflow',
    /in `(odd|even)`: [\d,]{6} levels of recursion used up the stack's 1 MiB/,
  ],
  [
    'a write past the limit on files',
    `${LIMITS} ${main('setrlimit(RLIMIT_FSIZE, &(struct rlimit){ 4 << 20, 4 << 20 }); pwrite(creat("log", 0600), "x", 1, 8 << 20); puts("");')}`,
    'killed',
    /^File size limit exceeded \(ulimit -f\) in `main`\.$/,
  ],
  [
    'a raised SIGXFSZ',
    main('kill(getpid(), SIGXFSZ); puts("");'),
    'killed',
    /^Killed by SIGXFSZ, sent by the process itself, in `main`/,
  ],
  [
    'the limit on CPU time',
    `${LIMITS} ${main('setrlimit(RLIMIT_CPU, &(struct rlimit){ 1, 9 }); for (;;);')}`,
    'killed',
    /^CPU time limit exceeded \(ulimit -t\) while in `main`/,
  ],
  [
    'a filter that kills',
    `${SECCOMP} ${main('forbid(140, SECCOMP_RET_KILL_PROCESS); syscall(140, 0, 0); puts("");')}`,
    'killed',
    /in `main`: .* system call 140 \(`getpriority`\)/,
  ],
  [
    'a filter whose handler aborts',
    `${SECCOMP} void stop() { abort(); } ${main('struct sigaction a = { stop }; a.sa_flags = SA_SIGINFO; sigaction(SIGSYS, &a, 0); forbid(83, SECCOMP_RET_TRAP); mkdir("x", 0); puts("");')}`,
    'killed',
    /in `main`: .* system call 83 \(`mkdir`\)/,
  ],
  ['a tag mismatch with no address', main(queued(8)), 'protection-fault', /^Memory tag mismatch while/],
  ['a control-flow fault', main(queued(10)), 'protection-fault', /^Control-flow protection fault/],
  [
    'a misaligned vector',
    main('asm volatile("movaps (%0), %%xmm0" :: "r"((char *)malloc(64) + 4));'),
    'misaligned-access',
    /^Misaligned read in `main`: `movaps .* needs a multiple of 16/,
    'unknown',
  ],
  [
    'a port',
    main('asm volatile("outb %al, $0x80");'),
    'illegal-instruction',
    /^Privileged instruction in `main`/,
    'unknown',
  ],
  [
    'a misaligned word, with checks on',
    main('asm volatile("pushf; orl $0x40000, (%%rsp); popf; movl 1(%0), %%eax" :: "r"(argv) : "eax");'),
    'bus-error',
    /^Bus error for a misaligned address in `main`: .* address 0x7\w+[19] /,
  ],
  ['a breakpoint', main('asm volatile("int3");'), 'trap', /^Breakpoint trap in `main`: `int3`/],
  [
    'a floating-point trap',
    `#include <fenv.h>\n${main('volatile double zero = 0; feenableexcept(FE_INVALID); return zero / zero;')}`,
    'arithmetic-fault',
    /^Invalid floating-point operation in `main`/,
  ],
  [
    'an element of a null array',
    main('asm volatile("movl (%0,%1,4), %%eax" :: "r"(0l), "r"(5000l) : "eax");'),
    'null-dereference',
    /^Null pointer read/,
    'wild-pointer',
  ],
  [
    'a number for a string',
    main('return puts((char *)(argc + 41l));'),
    'null-dereference',
    /^Near-null pointer read .* `main`/,
  ],
  [
    'a return to an overwritten address',
    main('asm volatile("push $0; push $0x41414141; ret");'),
    'wild-jump',
    /^Return to an overwritten address: pc is 0x41414141/,
  ],
  [
    'a tail call through null',
    `void (*volatile f)(); ${STEP} __attribute__((optimize("O2"))) void pass(void) { f(); } ${main('pass(); puts("");')}`,
    'null-call',
    /from `main`: pc is 0, after a jump that ended its call of `pass`/,
  ],
];

describe.skipIf(lacks('kernel cores', 'gcc'))('real crashes', () => {
  test.each(CRASHES)('%s', (_, source, kind, summary, alone = kind) => {
    const crashed = crash(source, { flags: ['-lm', '-fno-stack-clash-protection'], setUp: 'ulimit -s 8192' });
    expect(diagnosisOf(crashed)).toMatchObject({ kind, summary: expect.stringMatching(summary) });
    if (alone !== 'any') expect(diagnosisOf(crashed, { coreOnly: true }).kind).toBe(alone);
  });

  test('a guard inside the stack’s own mapping', ({ skip }) => {
    const body = `char *s = mmap(0, 260 << 10, 3, MAP_PRIVATE | MAP_ANON, -1, 0); if (madvise(s, 4096, 102)) abort();
      pthread_attr_t a; pthread_attr_init(&a); pthread_attr_setstack(&a, s + 4096, 256 << 10);
      pthread_t t; pthread_create(&t, &a, (void *)deep, 0); pthread_join(t, 0);`;
    const crashed = crash(`${RECURSE} ${main(body)}`);
    const kinds = [diagnosisOf(crashed).kind, diagnosisOf(crashed, { coreOnly: true }).kind];
    skip(kinds[0] === 'abort', 'This kernel is older than 6.13, and has no such guards.');
    expect(kinds).toEqual(['stack-overflow', 'stack-overflow']);
  });

  test('an address that the instruction cannot touch is not blamed on it', () => {
    const { path } = crash(main('return *(volatile int *)0x12345678;'));
    const bytes = readFileSync(path);
    bytes.writeBigUInt64LE(8n, bytes.indexOf('IGISCORE\0') + 12 + 16);
    writeFileSync(path, bytes);
    expect(diagnosisOf({ path })).toMatchObject({
      kind: 'unknown',
      summary: expect.stringMatching(/names address 0x8, which `mov .*` cannot have touched/),
    });
  });

  test('a place that only a scan gives is left to the evidence, as a guess', () => {
    const { summary, evidence, frame } = diagnosisOf(crash(main('abort();')), { coreOnly: true });
    expect([summary, frame]).toEqual(['Aborted.', undefined]);
    expect(evidence.at(-1)).toMatch(/suggests crasher\+0x\w+ in frame \d+, but that frame is a guess/);
  });
});

test.skipIf(lacks('shared')).each([
  [9, 0x0b00007fc035c6a0n, /^Memory tag mismatch .* tag, 0xb, is not that of the memory at 0x7fc035c6a0/],
  [9, 0x7fc035c6a0n, /^Memory tag mismatch .* tag is not that of the memory at 0x7fc035c6a0/],
  [1, 0xb400000000000008n, /^Null pointer dereference .* was 0x8\.$/],
])('AArch64: the code %d at %d is looked up without its tag', (code, address, summary) => {
  const bytes = readFileSync(corpusPath('elf', 'linux-aarch64-segv.core'));
  const siginfo = bytes.indexOf('IGISCORE\0') + 12;
  bytes.writeInt32LE(code, siginfo + 8);
  bytes.writeBigUInt64LE(address, siginfo + 16);
  expect(reportOf(open(bytes)).diagnosis.summary).toMatch(summary);
});
