import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { lazy } from '../../bytes/lazy';
import { openLocalCore } from '../../node/local-core';
import { build, run } from '../../testing/crash';
import { gdbJson } from '../../testing/gdb';
import { lacks } from '../../testing/needs';
import { backtrace } from '../../unwind/backtrace';
import { describe as described } from '../describe';
import { frameScope } from '../scope';
import { evaluate } from '.';

function crashOf(name, compiler) {
  const crashed = run(build(`values/${name}`, compiler, ['-g', '-O0']));
  const core = openLocalCore(crashed.path);
  const { frames } = backtrace(core, core.threads[0]);
  const ours = (text, frame) => described(evaluate(text, frameScope(core, core.threads[0], frames, frame)), text, {});
  return { crashed, ours };
}

const inC = lazy(() => crashOf('data.c', 'gcc'));
const inCxx = lazy(() => crashOf('classes.cc', 'g++'));

const GDB_VALUES = `
def shown(text):
    try:
        value = gdb.parse_and_eval(text)
        if value.type.code in (gdb.TYPE_CODE_REF, gdb.TYPE_CODE_RVALUE_REF): value = value.referenced_value()
        code = value.type.strip_typedefs().code
        if code == gdb.TYPE_CODE_ARRAY: return [str(int(value[i])) for i in range(value.type.range()[1] + 1)]
        return hex(int(value)) if code == gdb.TYPE_CODE_PTR else float(value) if code == gdb.TYPE_CODE_FLT else str(int(value))
    except gdb.error as error: return str(error)`;

function expectAsGdb({ crashed, ours }, frame, expressions) {
  const list = JSON.stringify(expressions);
  const theirs = gdbJson(
    crashed,
    `${GDB_VALUES}\ngdb.execute('frame ${frame}')\nanswer = [shown(each) for each in ${list}]`,
  );
  const own = expressions.map((text, index) => {
    const { value, children } = ours(text, frame);
    return typeof theirs[index] === 'number' ? Number(value) : (value ?? children?.map((child) => child.value));
  });
  const named = (values) => Object.fromEntries(values.map((value, index) => [expressions[index], value]));
  expect(named(own)).toEqual(named(theirs));
}

const listed = (text) => text.trim().split(/\s*[;\n]\s*/);

describe.skipIf(lacks('kernel cores', 'gcc', 'g++', 'gdb-multiarch'))('an expression', () => {
  test('of C has the value that GDB gives it', () => {
    const expressions = listed(`
      head.next->at.y; (*head.next).count; head.next[0].label[2]; *head.label; &head.next->at.y; head.mask
      grid[1][2]; **grid; *grid[1]@3; grid[0][1]@4; &grid[1]; names[1]; *(names + 1); &grid[1][2] - &grid[0][0]
      sizeof(struct node); sizeof head.at; sizeof(grid) / sizeof(grid[0]); sizeof(long double); sizeof(compare_t)
      (char)300; (unsigned char)-1; (long)&tail - (long)&tail.at; ((struct point *)&grid)[1].y; (enum colour)5; (int)2.9
      *(unsigned short *)greeting; {int}&tail.at; &((struct node *)0)->at; (unsigned long long)-1; (double)7 / 2
      settings.level; settings.wide >> 4; settings.mode & RUN; BLUE; GREEN + 1; packed.spans; note->text[3]; wide[3]
      m.weight * d; p.x + p.y; big / 7; big % 7; -big; letter + 1; letter == 'q'; '\\n'; local.x < local.y; limit; calls
      1 + 2 * 3; 7 / -2; -7 % 3; 1u - 2; 1ul << 40; ~0u; !head.next; 0x10 | 010; 1.5e3; 3 > 2 ? 10 : 20; -1 < 1u
      tail.next && tail.next->count; head.next || *nowhere; $sp; $pc; $rbp + 8; $ebx; *(long *)$sp; 'data.c'::settings.ready
      leaf::calls; sorted::count; &leaf; *(unsigned char *)&head.at@8`);
    expectAsGdb(inC(), 1, expressions);
  });

  test('of C++ has the value that GDB gives it', () => {
    const expressions = listed(`
      stock; this->price; name[0]; state; (int)state; box.items[1]; counter; amount + 1; moved.price; urgent; true
      kLimit; shop::Item::kLimit; shop::Item::latest->stock; latest == this; shop::opened; opened; hidden; ::nowhere
      box.made; shop::Box<short, 3>::made; shop::State::Paid; sizeof(shop::Item); sizeof(*this); &counter
      (shop::Stocked *)this; (shop::Named *)this; static_cast<shop::Stocked *>(this)->stock; ((shop::Priced &)*this).price`);
    expectAsGdb(inCxx(), 1, expressions);
  });

  test('of random integers is worked out as GDB does', () => {
    const leaf = fc.constantFrom(
      ...listed('big; letter; p.x; head.mask; head.count; settings.wide; packed.rest; 3; 7u; 5l'),
    );
    const { term } = fc.letrec((tie) => ({
      term: fc.oneof(
        { maxDepth: 3 },
        leaf,
        fc
          .tuple(tie('term'), fc.constantFrom(...'+ - * & | ^ < >= == && ||'.split(' ')), tie('term'))
          .map((parts) => parts.join(' ')),
        fc
          .tuple(fc.constantFrom('-', '~', '!', '(short)', '(unsigned)'), tie('term'))
          .map(([mark, of]) => `(${mark}(${of}))`),
      ),
    }));
    expectAsGdb(inC(), 1, fc.sample(term, { seed: 14, numRuns: 300 }));
  });

  test.each([
    ['head.nxt', 'struct node has no member nxt.'],
    ['missing', 'Nothing is named missing in leaf, or among the globals.'],
    ['head.count = 2', 'A core cannot be changed.'],
    ['leaf(1)', 'A function cannot be called'],
    ['1 +', 'A value is missing'],
    ['1 / 0', /zero/],
  ])('%s is refused', (text, message) => {
    expect(() => inC().ours(text, 1)).toThrow(message);
  });

  test('through a wild pointer has no value, and says why', () => {
    const { value, unavailable, text } = inC().ours('tail.next->at.x + 1', 1);
    expect({ value, unavailable, text }).toEqual({ unavailable: 'not-in-core', text: '<0x10 is not mapped>' });
  });
});
