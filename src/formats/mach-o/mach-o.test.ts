import { expect, test } from 'vitest';
import { series } from '../../samples/made-up/written';
import { bytesOf } from '../../testing/build';
import { open, reportOf } from '../../testing/cores';
import { kernelThread, machCore } from '../../testing/dumps';

/** A header, a `__TEXT` segment with one section, and a UUID of one repeated byte. */
function image(type, uuidByte, writes = []) {
  return bytesOf(0x1000, true, [
    ...series(0, 4, [0xfeedfacf, 0x0100_0007, 0, type, 2, 176]),
    ...series(32, 4, [0x19, 152]),
    [40, '__TEXT'],
    [64, 8, 0x1000],
    [96, 4, 1],
    [104, '__all_image_info'],
    [136, 8, 0x800],
    ...series(184, 4, [0x1b, 24]),
    [192, String.fromCharCode(uuidByte).repeat(16)],
    ...writes,
  ]);
}

const ARM64_CALL = 0x97ff_ff81;
const dyldsList = [
  ...series(0x800, 4, [17, 1]),
  [0x808, 8, 0x20_0900],
  ...series(0x900, 8, [0x10_0000, 0x20_0a00]),
  [0xa00, '/bin/tally'],
];
const segments = [
  { address: 0x10_0000, bytes: image(2, 0xaa, [[0x5fc, 4, ARM64_CALL]]), protection: 5 },
  { address: 0x20_0000, bytes: image(7, 0xbb, dyldsList), protection: 5 },
  { address: 0x30_0000, bytes: Buffer.alloc(64) },
];
const threadAt = (rip, trap) => kernelThread({ rip, rsp: 0x30_0000, rdi: 1, rsi: 2 }, trap);
const reportWith = (...threads) => reportOf(open(machCore({ threads, segments })));

test('a kernel’s core has its registers in wrappers, and its images in dyld’s list', () => {
  const { threads, modules, process, caveats } = reportWith(threadAt(0x10_0400));
  expect(threads[0].registers).toMatchObject({ rip: '0x100400', rdi: '0x1', rsi: '0x2', trapno: '0x85' });
  expect(modules).toMatchObject([
    { path: '/bin/tally', base: '0x100000', end: '0x101000', buildId: 'aa'.repeat(16) },
    { base: '0x200000', buildId: 'bb'.repeat(16) },
  ]);
  expect([process.name, caveats.join()]).toEqual(['tally', expect.stringContaining('kernel')]);
});

test('a fault that the kernel could not have served puts its thread first, as a guess', () => {
  const { signal, threads, diagnosis } = reportWith(threadAt(0x10_0400), threadAt(0x10_0500, [14, 6, 0x18]));
  expect([signal, threads[0].pc, threads[0].crashed]).toEqual([undefined, '0x100500', false]);
  expect(diagnosis).toMatchObject({ kind: 'null-dereference', summary: expect.stringMatching(/^Probabl/) });
});

test('a fault on a page that allows it is no crash', () => {
  expect(reportWith(threadAt(0x10_0400, [14, 6, 0x30_0008])).diagnosis.kind).toBe('unknown');
});

test('arm64e’s signatures are dropped, above the bits that the note gives', () => {
  const signed = (address) => (0x5an << 40n) | BigInt(address);
  const thread = bytesOf(288, true, [
    ...series(0, 4, [4, 288, 6, 68]),
    ...series(16 + 232, 8, [0x30_0010, signed(0x10_0600), 0x30_0000, 0x10_0400]),
  ]);
  const notes = [['addrable bits', bytesOf(16, true, series(0, 4, [3, 39]))]];
  const { frames } = reportOf(open(machCore({ cpu: 0x0100_000c, threads: [thread], segments, notes }))).threads[0];
  expect(frames.map(({ pc }) => pc)).toEqual(['0x100400', '0x100600']);
});

test('dyld is found inside the shared cache', () => {
  const cache = Buffer.concat([bytesOf(0x4000, true, [[0, 'dyld_v1  x86_64h']]), segments[1].bytes]);
  const inCache = segments.with(1, { address: 0x20_0000 - 0x4000, bytes: cache, protection: 5 });
  const { modules } = reportOf(open(machCore({ threads: [threadAt(0x10_0400)], segments: inCache })));
  expect(modules).toMatchObject([{ path: '/bin/tally' }, { base: '0x200000' }]);
});

test.each([
  ['brk #1', 0xf200_0001, 'trap'],
  ['a debugger’s brk #0', 0xf200_0000, 'unknown'],
  ['udf', 0x0200_0000, 'illegal-instruction'],
])('arm64’s syndrome for %s', (_, syndrome, kind) => {
  const thread = bytesOf(312, true, [
    ...series(0, 4, [4, 312, 6, 68]),
    ...series(16 + 248, 8, [0x30_0000, 0x10_0400]),
    ...series(288, 4, [7, 4, 0, 0, syndrome]),
  ]);
  expect(reportOf(open(machCore({ cpu: 0x0100_000c, threads: [thread], segments }))).diagnosis.kind).toBe(kind);
});
