import { describe, expect, test } from 'vitest';
import { openLocalCore } from '../cli/local-file';
import { stackExtent } from '../model/stack-extent';
import { crash } from '../testing/crash';
import { lacks } from '../testing/needs';
import { diagnose } from './diagnosis';

const RECURSE = 'int deep(int n) { volatile char pad[3000]; pad[0] = n; return deep(n + 1) + pad[0]; }';
const main = (body) => `int main(int argc, char **argv) { ${body} }`;

describe.skipIf(lacks('kernel cores', 'gcc'))('real crashes', () => {
  test.each([
    ['null-dereference', 'a member of a null pointer', main('return ((volatile int *)0)[6];')],
    ['null-call', 'a null function pointer', main('void (*volatile f)() = 0; f();')],
    ['wild-pointer', 'a stray pointer', main('return *(volatile int *)0x12345678;')],
    ['wild-pointer', 'a pointer far beneath the stack', main('volatile char c; return (&c)[-(64l << 20)];')],
    ['wild-jump', 'a call into the heap', main('((void (*)())malloc(8))();')],
    ['protection-fault', 'a write to a constant', main('*(volatile char *)"text" = 1;')],
    ['stack-overflow', 'recursion', `${RECURSE} ${main('deep(0);')}`],
    [
      'stack-overflow',
      'recursion in a thread',
      `${RECURSE} ${main('pthread_t t; pthread_create(&t, 0, (void *)deep, 0); pthread_join(t, 0);')}`,
    ],
    [
      'unknown',
      'a non-canonical address, which the kernel gives as 0',
      main('return *(volatile int *)0xdeadbeefdeadbeef;'),
    ],
    ['divide-by-zero', 'a division', main('volatile int zero = 0; return argc / zero;')],
    ['killed', 'a raised SIGFPE', main('raise(SIGFPE);')],
    ['illegal-instruction', 'a trap', main('__builtin_trap();')],
    [
      'bus-error',
      'a read past a mapped file',
      main(
        'return ((volatile char *)mmap(0, 1 << 20, PROT_READ, MAP_SHARED, open("crasher.c", O_RDONLY), 0))[1 << 19];',
      ),
    ],
    ['abort', 'abort', main('abort();')],
    ['killed', 'SIGABRT from another process', main('if (fork()) pause(); else kill(getppid(), SIGABRT);')],
  ])('%s: %s', (kind, _, source) => {
    expect(diagnose(openLocalCore(crash(source).path)).kind).toBe(kind);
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
