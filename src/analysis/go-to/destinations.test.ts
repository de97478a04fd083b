import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { beforeAll, describe, expect, test } from 'vitest';
import { Refusal } from '../../bytes/refusal';
import { open, withProgram } from '../../testing/cores';
import { crash } from '../../testing/crash';
import { gdb } from '../../testing/gdb';
import { lacks } from '../../testing/needs';
import { SectionIndex } from '../../worker/queries/file/section-index';
import { suggest } from '../../worker/queries/suggestions';
import { scopeAt } from '../../worker/queries/variables';
import { withAddresses } from '../search/targets';
import { destinationsOf } from './destinations';

const SOURCE = `#line 1 "zoo.c"
namespace shop { struct Order { int *lines; int total(int) const; }; }
int shop::Order::total(int n) const {
  n += 2;

  n *= 3;
  return lines[n];
}
int main() {
  shop::Order order{};
  return [&] { return 0; }() + order.total(1);
}`;

describe.skipIf(lacks('g++', 'gdb-multiarch', 'kernel cores'))('with a real crash', () => {
  let scope;
  let known;
  let pid;
  let gdbSays;
  beforeAll(() => {
    const crashed = crash(SOURCE, { compiler: 'g++', flags: ['-g', '-O0', '-pie', '-fPIE'] });
    const core = withProgram(open(readFileSync(crashed.path)), 'crasher', readFileSync(crashed.program));
    const asked = { main: '&main', total: "&'shop::Order::total'", pc: '$pc', sp: '$sp' };
    const prints = Object.entries(asked).map(([name, value]) => `printf "${name}=%lu\\n", ${value}`);
    gdbSays = gdb(
      [crashed.program, crashed.path],
      ...prints,
      'info line zoo.c:5',
      'bt',
      'x/i $pc',
      'info proc mappings',
    );
    known = Object.fromEntries(
      [...gdbSays.matchAll(/^(\w+)=(\d+)$/gm)].map(([, name, value]) => [name, BigInt(value)]),
    );
    known.base = BigInt(/^ *(0x\w+) .*crasher$/m.exec(gdbSays)[1]);
    known.line5 = BigInt(/starts at address (\w+)/.exec(gdbSays)[1]);
    [scope, pid] = [scopeAt(core, 0, 0), crashed.pid];
  });
  const first = (text) => destinationsOf(text, scope)[0];
  /** PC is as in this core, and OFF its offset in the program. Any other address is from another run. */
  const filled = (text) =>
    text
      .replaceAll('PC', known.pc.toString(16))
      .replaceAll('OFF', (known.pc - known.base).toString(16))
      .replaceAll('SP', known.sp.toString(16));

  test.each([
    ['zoo.c:5', 'line5'],
    ['zoo.c:4', 'line5'],
    ['  "/build/zoo.c:5:3",\r\n', 'line5'],
    ['C:\\src\\zoo.c(5)', 'line5'],
    ['zoo.c:6', 'pc'],
    ['main()', 'main'],
    ['[ 12.345678] RIP: 0010:main+0x14/0x50', 'main', 20],
    ['(gdb) x/4gx $sp', 'sp'],
    ['list zoo.c:5', 'line5'],
    ['frame 0', 'pc'],
    ['#0', 'pc'],
    ['Order::total+0x12', 'total', 0x12],
    ['shop::Order::total(int) const + 18', 'total', 18],
    ['<main+20>', 'main', 20],
    ['0x555500001234 <main+20>', 'main', 20],
    ['=> 0x555500001234 <main+20>:\tmov    %rax,%rdi', 'main', 20],
    ['main + 20 in section .text', 'main', 20],
    ['$1 = (Unknown *) 0xSP', 'sp'],
    ['(Unknown*)0xSP', 'sp'],
    ['(char*)0xSP', 'sp'],
    ['rsp            0xSP      0xSP', 'sp'],
    ['#1  0x0000555500001234 in shop::Order::total (this=0xSP, n=9) at zoo.c:5', 'line5'],
    ['#1  0x0000PC in ?? ()', 'pc'],
    ['  * frame #0: 0x0000555500001234 crasher`shop::Order::total(this=0xSP, n=9) const at zoo.c:5:5', 'line5'],
    ['frame #1: 0x0000555500001234 crasher`main + 20', 'main', 20],
    ['    #0 0xPC in shop::Order::total(int) const /src/zoo.c:6:10', 'pc'],
    ['\u001b[1m    #2 0x555500001234  (/srv/crasher+0xOFF) (BuildId: 0123456789abcdef)\u001b[0m', 'pc'],
    ['==7==ERROR: AddressSanitizer: SEGV on unknown address 0x000000000024 (pc 0xPC bp 0xSP sp 0xSP T0)', 'pc'],
    ['==7==    at 0x109156: shop::Order::total(int) const (zoo.c:5)', 'line5'],
    ['./crasher(+0xOFF)', 'pc'],
    ['./crasher(+0xOFF) [0x555500001234]', 'pc'],
    ['./crasher(_ZNK4shop5Order5totalEi+0x12)[0x555500001234]', 'total', 0x12],
    ['./crasher[0xPC]', 'pc'],
    ['/usr/bin/crasher+0xOFF', 'pc'],
    ['#0  0x0000555500001234 n/a (crasher + 0xOFF)', 'pc'],
    ['1   crasher   0x0000000100003f50 main + 20', 'main', 20],
    [
      '[ 91.25] crasher[7]: segfault at 24 ip 0000555500001134 sp 00007ffd00001000 error 4 in crasher[555500001000+1000]',
      'base',
      0x1134,
    ],
    [
      'traps: crasher[7] trap divide error ip:555500001134 sp:7ffd00001000 error:0 in crasher[1134,555500001000+1000]',
      'base',
      0x1134,
    ],
    ['crasher!main', 'main'],
    ['01 00000000`0014fe00 00007ff6`12341234     crasher!main+0x14 [c:\\src\\zoo.c @ 10]', 'main', 20],
    ['[rsp+8]', 'sp', 8],
    ['qword ptr [rsp+10h]', 'sp', 16],
    ['-0x18(%rsp)', 'sp', -24],
    ['[sp, #-16]!', 'sp', -16],
    ['@rsp+0n16', 'sp', 16],
  ])('%j', (text, name, offset = 0) => {
    expect(first(filled(text)).place).toEqual({ space: 'memory', position: known[name] + BigInt(offset) });
  });

  test("GDB's own lines lead to their frames and thread", () => {
    const line = (pattern) => first(gdbSays.split('\n').findLast((each) => pattern.test(each)));
    expect(line(/^#0/).frame).toEqual({ thread: 0, number: 0 });
    expect(line(/^#1/).frame).toEqual({ thread: 0, number: 1 });
    expect(line(/^=>/).place.position).toBe(known.pc);
    expect(line(/^\[New LWP/).label).toContain(`Thread ${pid}`);
    expect(first(`thread ${pid}`).frame).toEqual({ thread: 0, number: 0 });
  });

  test.each([
    ['zoo.c:900', 'line 900 of zoo.c'],
    ['thread 4194305', 'No thread has the id'],
    ['*0x10', 'not mapped'],
    ['this->nope', 'nope'],
    ['*(0xSP + 8', 'is missing'],
    ['[rip+0x10]', /./],
    ['other!nothing+0x10', /./],
    ['POST /checkout', /./],
  ])('%j is no place', (text, message) => {
    expect(() => first(filled(text))).toThrow(message);
  });

  test('any mixture of such notations is a place or a refusal', () => {
    const parts =
      '0x|PC|main|zoo.c|crasher|:|5|(|)|<|>|[|]|+|-|!|`|@|#| | in |,|%rsp|thread |ip |h|99999999999999999999'.split(
        '|',
      );
    fc.assert(
      fc.property(fc.array(fc.constantFrom(...parts), { minLength: 1, maxLength: 9 }), (chosen) => {
        try {
          expect(first(filled(chosen.join(''))).place.position).toBeLessThan(2n ** 64n);
        } catch (error) {
          if (!(error instanceof Refusal)) throw error;
        }
      }),
      { numRuns: 500 },
    );
  });

  test('a section is a place, and a pointer search takes names', () => {
    const { exact } = suggest('NT_AUXV', scope, new SectionIndex(scope.core), { radix: 'hex' });
    const type = scope.core.source.read(Number(exact.place.position) + 8, 4);
    expect([...type]).toEqual([6, 0, 0, 0]);
    const { text } = withAddresses({ kind: 'pointer', text: 'main()..[rsp+8]' }, () => scope);
    expect(text.split('..').map(BigInt)).toEqual([known.main, known.sp + 8n]);
  });
});
