import { expect, test } from 'vitest';
import { bytesOf, linuxCore } from '../../testing/build';
import { open } from '../../testing/cores';
import { processScope } from '../../values/scope';
import { placeOf } from '.';

const files = bytesOf(60, true, [
  [0, 8, 1],
  [8, 8, 4096],
  [16, 8, 0x50_0000],
  [24, 8, 0x50_1000],
  [40, '/lib/libstdc++.so.6'],
]);
const core = open(
  linuxCore({
    rsp: 0x7ffe_0000_1000,
    notes: [['CORE', 0x46494c45, files]],
    loads: [
      { address: 0x50_0000, size: 4096, flags: 5 },
      { address: 0x7ffe_0000_1000, data: bytesOf(16, true, [[8, 8, 0xabc]]) },
    ],
  }),
);
const go = (text) => placeOf(text, processScope(core));

test.each([
  ['0x7ffe00001000', 0x7ffe_0000_1000n],
  [' 0X7FFE00001000: ', 0x7ffe_0000_1000n],
  ['7ffe00001000', 0x7ffe_0000_1000n],
  ['00007ffe`00001000', 0x7ffe_0000_1000n],
  ['0x7ffe_0000_1000', 0x7ffe_0000_1000n],
  ['\ufeff“0x40”\r\n', 0x40n],
  ['０ｘ４０', 0x40n],
  ['0x401136 <main+4>', 0x40_1136n],
  ['0x401136 <operator<<+4>', 0x40_1136n],
  ['00400130', 0x40_0130n],
  ['0177776', 0xfffen],
  ['4,096', 4096n],
  ['0xffffffffffffffff', 2n ** 64n - 1n],
  ['$sp+0x40', 0x7ffe_0000_1040n],
  ['RSP\u00a0\u2212\u00a08', 0x7ffe_0000_0ff8n],
  ['%rsp + 2*8', 0x7ffe_0000_1010n],
  ['*($sp+8)', 0xabcn],
  ['0x7fffffff+1', 0x8000_0000n],
  ['($sp+0x1f) & ~0xf', 0x7ffe_0000_1010n],
  ['1 << 12', 4096n],
  ['(long *)$sp + 1', 0x7ffe_0000_1008n],
  ['((char **)$sp)[1]', 0xabcn],
  ['((int *)$sp)[3]', 0x7ffe_0000_100cn],
  ['libstdc++.so.6+0x10', 0x50_0010n],
])('%j is an address', (text, position) => {
  expect(go(text)).toEqual({ space: 'memory', position });
});

test.each(['@0x40', '@ 64', 'file:0x40', 'offset 0x20+0x20'])('%j is a file offset', (text) => {
  expect(go(text)).toEqual({ space: 'file', position: 64n });
});

test.each([
  ['$nope', 'no register $nope'],
  ['constructor', 'not a number, a register, a variable, a module or a symbol'],
  ['0x10 0x20', 'An operator is missing before "0x20"'],
  ['$sp+', 'A value is missing at the end'],
  ['(1', '")" is missing'],
  ['1-2', 'outside the address space'],
  ['0x10000000000000000', 'outside the address space'],
  ['@0x100000', 'outside the file'],
  ['*0x10', 'Address 0x10 is not mapped'],
])('%j is refused', (text, message) => {
  expect(() => go(text)).toThrow(message);
});
