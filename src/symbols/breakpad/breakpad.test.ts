import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { unwrapped } from '../../bytes/archives';
import { memorySource } from '../../bytes/source';
import { endOfCore } from '../../formats/members';
import { bytesOf } from '../../testing/build';
import { open, reportOf, warningCodes, withProgram } from '../../testing/cores';
import { amd64Context, minidumpOf } from '../../testing/dumps';
import { memorySpill } from '../../testing/explore';

const record = bytesOf(32, true, [
  [0, `RSDS${'\x11'.repeat(16)}`],
  [20, 4, 1],
  [24, 'app.pdb'],
]);
const dump = minidumpOf({
  context: amd64Context({ rip: 0x40_1004, rsp: 0x7000 }),
  stack: { address: 0x7000, bytes: Buffer.alloc(16) },
  modules: [{ base: 0x40_0000, size: 0x2000, path: 'app.exe', record }],
});
const SYMBOLS = `MODULE windows x86_64 ${'1'.repeat(33)} app.pdb\nFILE 0 app.c\nFUNC 1000 10 0 tally\n1000 10 42 0\n`;
const given = (text) => withProgram(open(dump), 'app.sym', Buffer.from(text));
const frameOf = (core) => reportOf(core).threads[0].frames[0];

test.each([
  ['a blank line', '\r\n'],
  ['many warnings', 'app: warning: function at offset 0x2d has no name\n'.repeat(500)],
])('%s may come before MODULE', (_, before) => {
  const core = given(before + SYMBOLS);
  expect([frameOf(core), core.warnings]).toMatchObject([{ function: 'tally', line: 42 }, []]);
});

test('a file that is cut off says so, and its last line is not believed', () => {
  const core = given(SYMBOLS.slice(0, SYMBOLS.indexOf('lly')));
  expect([frameOf(core).function, warningCodes(core)]).toEqual([undefined, ['binary-truncated']]);
});

test('a packed one is unpacked, however much text it is', () => {
  const text = Buffer.concat([Buffer.from(SYMBOLS), Buffer.alloc(65 << 20, 'FILE 1 a.c\n')]);
  const steps = unwrapped(
    { name: 'app.sym.gz', source: memorySource(gzipSync(text, { level: 1 })) },
    memorySpill(),
    endOfCore,
  );
  let step = steps.next();
  while (!step.done) step = steps.next();
  expect(step.value).toMatchObject([{ source: { size: text.length }, damage: [] }]);
});
