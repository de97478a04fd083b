import { rmSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { lazy } from '../../../bytes/lazy';
import { build, compile, crash, run } from '../../../testing/crash';
import { diagnosisOf, main } from '../../../testing/diagnoses';
import { lacks } from '../../../testing/needs';
import { toolsFor } from '../../../testing/scenes';

/** By the function that dies: the kind, and whether the core alone shows it. */
const DEATHS = {
  store: 'null-dereference',
  divide: 'divide-by-zero',
  trap: 'illegal-instruction',
  check: 'assertion',
  recurse: 'stack-overflow',
  past_file: 'bus-error',
};

/** The flags are for SA_SIGINFO, SA_NODEFER, SA_ONSTACK, a full mask, and a second thread. */
const HANDLERS = [
  ['return', 's'],
  ['raise', 's'],
  ['raise', 'is'],
  ['raise', 'ns'],
  ['kill', 'inst'],
  ['queue', 'ins'],
  ['abort', 's'],
  ['abort', 'isf'],
  ['crash', 's'],
  ['hang', 's'],
  ['relay', 'st'],
];

function both(crashed) {
  const found = [diagnosisOf(crashed), diagnosisOf(crashed, { coreOnly: true })];
  rmSync(crashed.path);
  return found;
}

describe.skipIf(lacks('kernel cores', 'gcc'))('through a crash handler', () => {
  const built = lazy(() => build('handlers.c', 'gcc', ['-O1', '-g', '-pthread']));
  const died = (...args) => run(built(), { args, setUp: 'ulimit -s 256' });

  describe.each(HANDLERS)('that does: %s, with the flags %s', (handler, flags) => {
    test.each(Object.entries(DEATHS))('%s is still a %s', (death, kind) => {
      const [named, alone] = both(died(death, handler, flags));
      expect([named.kind, alone.kind]).toEqual([kind, kind]);
      expect(named.summary).toMatch(new RegExp(`^(\`\\w+\`)?[^\`]* in \`${death}\`, handlers.c:\\d+`));
    });
  });

  test.each([
    ['outside', 'raise', 'i'],
    ['outside', 'raise', 'is'],
    ['outside', 'kill', 'in'],
    ['outside', 'abort', 'i'],
    ['outside', 'crash', 'i'],
    ['outside-abort', 'raise', 'in'],
    ['outside-abort', 'raise', 'i'],
  ])('%s, %s, %s: the sender is named, and the interrupted function is not blamed', (...args) => {
    const crashed = died(...args);
    const name = args[0] === 'outside' ? 'SIGSEGV' : 'SIGABRT';
    const start = `Killed by ${name}, sent by process ${crashed.output.trim()}, while `;
    const [named, alone] = both(crashed);
    expect([named.summary.slice(0, start.length), alone.summary.slice(0, start.length)]).toEqual([start, start]);
    expect(named.summary).toMatch(/pause`, called by `idle`/);
  });

  test.each([
    ['outside', 'raise', ''],
    ['outside', 'raise', 's'],
    ['outside', 'raise', 'n'],
    ['outside', 'abort', ''],
    ['outside-abort', 'raise', ''],
    ['outside-abort', 'raise', 'n'],
  ])('%s, %s, %s: with no siginfo, nobody is blamed', (...args) => {
    const { kind, summary } = diagnosisOf(died(...args));
    expect([kind, summary]).toEqual(['killed', expect.stringMatching(/^Killed by SIG\w+ while in `\w*pause`/)]);
  });

  test('the JSON has the first signal, and the thread and frame to blame', () => {
    expect(diagnosisOf(died('divide', 'relay', 'ist'))).toMatchObject({
      firstSignal: { name: 'SIGFPE', codeName: 'FPE_INTDIV' },
      threadIndex: 1,
      frame: 3,
    });
  });
});

const SURVIVE = `#include <setjmp.h>
  sigjmp_buf back; void survive(int s) { siglongjmp(back, 1); } void watchdog(int s) { abort(); }
  void probe(void) { struct sigaction a = { survive }; a.sa_flags = SA_SIGINFO; sigaction(SIGSEGV, &a, 0);
    if (!sigsetjmp(back, 1)) *(volatile int *)8 = 1; signal(SIGSEGV, SIG_DFL); }
  void watch(void) { signal(SIGALRM, watchdog); ualarm(50000, 0); }`;

describe.skipIf(lacks('kernel cores', 'gcc'))('a fault that was survived is not the cause', () => {
  test.each([
    ['a watchdog aborts in a system call', 'probe(); watch(); pause();'],
    ['a watchdog aborts in a loop', 'probe(); watch(); for (;;) asm volatile("" :: "r"(8));'],
    ['a watchdog aborts after exec', 'if (argc == 1) probe(), execl(argv[0], argv[0], "x", 0); watch(); pause();'],
    [
      'a watchdog aborts among page faults',
      'probe(); watch(); for (char *p = mmap(0, 1 << 20, 3, MAP_PRIVATE | MAP_ANON, -1, 0);; madvise(p, 1 << 20, MADV_DONTNEED)) memset(p, 1, 1 << 20);',
    ],
  ])('%s', (_, body) => {
    const [named, alone] = both(crash(`${SURVIVE} ${main(body)}`));
    expect([named.summary, alone.summary]).toEqual([
      'Aborted in `watchdog`.',
      expect.stringMatching(/^Aborted(\.| at crasher)/),
    ]);
    expect(named.evidence.join(' ')).toContain('in the handler of SIGALRM');
  });

  test('its signal frame still lies in a later buffer', () => {
    const later = '__attribute__((noinline)) void later(void) { char room[16000]; asm("" :: "r"(room)); abort(); }';
    const [named, alone] = both(crash(`${SURVIVE} ${later} ${main('probe(); later();')}`, { flags: ['-Wl,-z,now'] }));
    expect([named.summary, alone.kind]).toEqual(['Aborted in `later`.', 'abort']);
  });

  test.each([
    ['assert(zero);', 'assertion', /^Assertion failed/],
    ['zero = 100 / zero;', 'divide-by-zero', /^Integer division/],
    ['raise(SIGABRT);', 'null-dereference', /^Probably: /],
  ])('its signal is still blocked, too, and then comes %s', (death, kind, summary) => {
    const later = `volatile int zero; __attribute__((noinline)) void later(void) { char room[16000]; asm("" :: "r"(room)); ${death} }`;
    const source = `${SURVIVE.replace('back, 1))', 'back, 0))')} ${later} ${main('probe(); later();')}`;
    const [named, alone] = both(crash(source, { flags: ['-static', '-O0'] }));
    expect(named.summary).toContain('in `later`');
    expect(alone).toMatchObject({ kind, summary: expect.stringMatching(summary) });
  });
});

describe.skipIf(lacks('kernel cores', 'gcc'))('who sent it', () => {
  test('a fault in the handler of a harmless signal is the handler’s', () => {
    const source = `void on_signal(int s) { *(volatile int *)0 = 1; } ${main('signal(SIGUSR1, on_signal); raise(SIGUSR1);')}`;
    expect(diagnosisOf(crash(source)).summary).toMatch(/^Null pointer write in `on_signal`/);
  });

  test('another thread’s signal is not the doing of the one that got it', () => {
    const watch = 'void *watch(void *t) { usleep(100000); pthread_kill((pthread_t)t, SIGABRT); pause(); }';
    const body = 'pthread_t t; pthread_create(&t, 0, watch, (void *)pthread_self()); pause();';
    expect(diagnosisOf(crash(`${watch} ${main(body)}`)).summary).toMatch(
      /^Killed by SIGABRT, sent by (its own thread \d+|the process itself), while in `\w*pause`, called by `main`/,
    );
  });

  test('nor of the one that unblocked it', () => {
    const watch = 'void *watch(void *t) { pthread_kill((pthread_t)t, SIGABRT); return 0; }';
    const body = `sigset_t s; sigfillset(&s); sigprocmask(SIG_BLOCK, &s, 0); pthread_t t, u;
      pthread_create(&u, 0, (void *)pause, 0); pthread_create(&t, 0, watch, (void *)pthread_self());
      pthread_join(t, 0); sigprocmask(SIG_UNBLOCK, &s, 0);`;
    expect(diagnosisOf(crash(`${watch} ${main(body)}`)).summary).toMatch(/^Killed by SIGABRT, sent by .*, while in/);
  });

  test('a handler that faults until its stack is gone leaves the first fault to be found', () => {
    const source = `void again(int s) { *(volatile int *)8 = 1; }
      ${main('struct sigaction a = { again }; a.sa_flags = SA_NODEFER; sigaction(SIGSEGV, &a, 0); *(volatile int *)0 = 1;')}`;
    expect(diagnosisOf(crash(source)).summary).toMatch(/^Null pointer write in `main`.*its handler then crashed too/);
  });

  test('a fault’s siginfo that the thread queued to itself is no fault', () => {
    const body = 'siginfo_t i = { SIGSEGV, 0, SEGV_MAPERR }; syscall(297, getpid(), gettid(), SIGSEGV, &i);';
    expect(both(crash(main(body))).map(({ kind }) => kind)).toEqual(['killed', 'killed']);
  });
});

describe.skipIf(lacks('kernel cores', 'gcc', 'musl-gcc', 'unshare'))('as the first process of a container', () => {
  const launcher = ['unshare', process.getuid() === 0 ? '-p' : '-rp', 'sh', '-c', '"$0"; :'];
  test.each([
    ['gcc', 'assert(argc == 9);', 'assertion', /^Assertion failed in `main`.*argc == 9/],
    ['gcc', 'abort();', 'abort', /^Aborted in `main`/],
    ['musl-gcc', 'abort();', 'abort', /^Aborted/],
    ['gcc', 'return *(volatile int *)0xdeadbeefdeadbeef;', 'unknown', /^Wild pointer read in `main`/],
  ])('%s: %s', (compiler, body, kind, summary) => {
    const [named, alone] = both(run(compile(main(body), { compiler }), { launcher }));
    expect([named.summary, alone.kind]).toEqual([expect.stringMatching(summary), kind]);
    expect(named.evidence.join(' ').includes('because it was process 1')).toBe(kind !== 'unknown');
  });
});

for (const cpu of ['i386', 'aarch64', 'arm', 'ppc64', 's390x', 'mips', 'm68k']) {
  const { compiler, qemu, emulator } = toolsFor(cpu);
  test.skipIf(lacks(compiler, qemu))(`${cpu}: a handler hides neither a fault nor a sender`, () => {
    const built = build('handlers.c', compiler, ['-O1', '-g', '-static', '-pthread']);
    for (const [handler, flags] of [
      ['raise', ''],
      ['raise', 'in'],
      // Its abort has no unwind table, and a scan cannot tell this CPU's signal frames.
      ...(cpu === 'mips' ? [] : [['abort', 'i']]),
    ]) {
      const { summary } = diagnosisOf(run(built, { args: ['store', handler, flags], emulator }));
      expect(summary).toMatch(/^(`target` is null|(Probably: )?Null pointer write) in `store`/);
    }
    const sent = run(built, { args: ['outside', 'raise', 'in'], emulator });
    const by = cpu === 'ppc64' ? '' : `, sent by process ${sent.output.trim()},`;
    expect(diagnosisOf(sent).summary).toMatch(new RegExp(`^Killed by SIGSEGV${by} while in .*pause`));
  });
}
