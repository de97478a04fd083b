import { describe, expect, test } from 'vitest';
import { openLocalCore } from '../../node/local-core';
import { build, crash, run } from '../../testing/crash';
import { diagnosisOf, main } from '../../testing/diagnoses';
import { lacks } from '../../testing/needs';
import { toolsFor } from '../../testing/scenes';
import { backtrace } from '../../unwind/backtrace';
import { evaluate } from '../../values/expressions';
import { frameScope } from '../../values/scope';
import { diagnose } from '../diagnosis';

const HOME = '`order->buyer->home` is null';

/** What the programs' sources say is wrong, by the argument that chooses the crash. */
const IN_C = {
  chain: HOME,
  work: '`order->buyer->work` is null',
  home: HOME,
  'after-call': HOME,
  local: '`home` is null; it came from `order->buyer->home`',
  call: '`order->close` is null',
  wild: '`order->buyer->home` is 0x12345670',
};
const IN_C_ON_X86 = {
  ...IN_C,
  argument: '`address` is null; it came from `order->buyer->home` in `by_argument`',
  library: '`order->buyer->name` is null',
  loop: '`orders[3]` is null',
  global: '`shop.open->buyer->home` is null',
  divide: '`order->buyer->visits` is 0',
  difference: '`order->range.high - order->range.low` is 0',
  index: 'The index `index` is 200000000, far outside `prices`',
  result: '`found` is null; it came from a call of `find`',
  cast: `${HOME} in \`main\``,
  'past-call': '`home` is null; it came from `order->buyer->home`',
  replaced: '`home` is null; it came from `order->buyer->home` in `main`',
};
/** Where `order` is optimised out in the inner frame, the path is given by a caller that still has it. */
const BY_GCC_O2 = { ...IN_C_ON_X86, local: `${IN_C.local} in \`main\`` };
const BY_CLANG_O2 = {
  ...BY_GCC_O2,
  argument: '`address` is null; it came from `order->buyer->home` in `main`',
  library: '`order->buyer->name` is null in `main`',
};
const IN_CXX = {
  smart: HOME,
  reference: '`order.buyer->work` is null',
  this: '`this->buyer->work` is null',
  empty: '`order.stops` is empty',
  element: '`order.stops[2]` is null',
  vtable: 'The vtable pointer of `*party` is null',
};

/** Without the place and the kind of fault. */
const causeOf = ({ summary }) =>
  summary.replace(
    /^Null pointer read in (`\w+`, called by )?`\w+`, paths\.c:\d+: | in `[^`]+`, paths\.cc?:\d+: [^;,]*(?=[;,.])|\.$/g,
    '',
  );

function causes(built, names, { emulator, sysroot } = {}) {
  const of = (name) => causeOf(diagnosisOf(run(built, { args: [name], emulator }), { exe: [built.program], sysroot }));
  return Object.fromEntries(Object.keys(names).map((name) => [name, of(name)]));
}

describe.skipIf(lacks('kernel cores', 'gcc', 'g++', 'clang-16'))('the sentence names the source’s own path', () => {
  test.each([
    ['paths.c', 'gcc -O0', IN_C_ON_X86],
    ['paths.c', 'gcc -O2', BY_GCC_O2],
    ['paths.c', 'clang-16 -O2', BY_CLANG_O2],
    ['paths.cc', 'g++ -O0', IN_CXX],
    ['paths.cc', 'g++ -O2', IN_CXX],
    ['paths.cc', 'clang++-16 -O0 -stdlib=libc++', IN_CXX],
  ])('%s by %s', (name, command, expected) => {
    const [compiler, ...flags] = command.split(' ');
    expect(causes(build(`values/${name}`, compiler, ['-g', '-w', ...flags]), expected)).toEqual(expected);
  });

  test('which can be evaluated in the frame that it names, and the instruction is left to the evidence', () => {
    const core = openLocalCore(run(build('values/paths.c', 'gcc', ['-g', '-O2']), { args: ['wild'] }).path);
    const { expression, place, evidence } = diagnose(core);
    const [thread] = core.threads;
    const scope = frameScope(core, thread, backtrace(core, thread).frames, place.frame);
    expect(evaluate(expression, scope).bits()).toBe(0x12345670n);
    expect(evidence.flat().map(({ text }) => text)).toContain('0x12345678');
  });

  test('but not a variable that has changed since', () => {
    const built = build('values/paths.c', 'gcc', ['-g', '-O2']);
    expect(causes(built, { moved: '' }).moved).toBe('`buyer->home` is null in `main`');
  });

  test.each(['-O0', '-O2'])('nor the element that a counter has moved on to, with %s', (level) => {
    const found = causes(build('values/paths.c', 'gcc', ['-g', level]), { walk: '', next: '' });
    for (const cause of Object.values(found)) expect(cause).toMatch(/^`shop.orders\[3]` is null$|because rax is 0$/);
  });

  function afterLoadingLeft(instructions) {
    const body = `asm("mov root+8(%rip), %rax; lea root(%rip), %rdx; ${instructions}; mov (%rax), %rax");`;
    const source = `struct node { long id; struct node *left, *right; } root; ${main(body)}`;
    return diagnosisOf(crash(source, { flags: ['-g', '-O0'] })).summary;
  }

  test('and only where memory bears it out, and every way to the fault agrees', () => {
    const byRegister = /tried to read from address 0 because rax is 0\.$/;
    expect(afterLoadingLeft('mov %rdx, root+16(%rip)')).toMatch(
      /^`root.left` is null in `main`, crasher.c:\d+: null pointer read at 0\.$/,
    );
    expect(afterLoadingLeft('mov %rdx, root+8(%rip)')).toMatch(byRegister);
    expect(afterLoadingLeft('test %esi, %esi; jz 1f; mov root+16(%rip), %rax; 1: nop')).toMatch(byRegister);
  });
});

describe.each(['i386', 'aarch64', 'arm', 'ppc64', 'mips', 's390x'])('on %s', (cpu) => {
  const tools = toolsFor(cpu);
  test.skipIf(lacks('kernel cores', tools.compiler, tools.qemu)).each(['-O0', '-O2'])('with %s', (level) => {
    const expected = cpu === 'arm' && level === '-O2' ? { ...IN_C, home: `${HOME} in \`main\`` } : IN_C;
    expect(causes(build('values/paths.c', tools.compiler, ['-g', level]), expected, tools)).toEqual(expected);
  });
});
