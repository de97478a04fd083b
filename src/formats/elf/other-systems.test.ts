import { describe, expect, test } from 'vitest';
import { series } from '../../samples/made-up/written';
import { bytesOf, elfCore, numberedSlots } from '../../testing/build';
import { open, reportOf } from '../../testing/cores';

const le = (length, ...writes) => bytesOf(length, true, writes);
const slot = (index) => `0x${(0x100 + index).toString(16)}`;
const report = (options) => reportOf(open(elfCore(options)));

describe('QNX', () => {
  const status = (tid, what, ...more) => ['QNX', 8, le(272, ...series(0, 4, [77, tid]), [14, 2, what], ...more)];

  test.each([
    [32, 3, 13, { pc: slot(8), sp: slot(11), registers: { edi: slot(0), eax: slot(7) } }],
    [32, 40, 17, { pc: slot(15), sp: slot(13) }],
    [64, 62, 20, { pc: slot(15), sp: slot(18), registers: { r10: slot(3), rcx: slot(9) } }],
    [64, 183, 34, { pc: slot(32), sp: slot(31) }],
  ])('%i bits, machine %i', (bits, machine, count, registers) => {
    const general = ['QNX', 9, le((count * bits) / 8, ...numberedSlots(0, bits / 8, count))];
    const [info, address] = bits === 64 ? [192, 192 + 32] : [88, 88 + 20];
    const signalled = status(2, 11, ...series(info, 4, [11, 1]), [address, 4, 0x18]);
    const notes = [['QNX', 7, le(64, ...series(0, 4, [77, 70]))], status(1, 0), general, signalled, general];
    expect(report({ bits, machine, notes })).toMatchObject({
      os: 'qnx',
      process: { pid: 77, ppid: 70 },
      signal: { number: 11, name: 'SIGSEGV', codeName: 'SEGV_MAPERR', faultAddress: '0x18' },
      threads: [
        { id: 2, crashed: true, ...registers },
        { id: 1, crashed: false },
      ],
    });
  });

  test('a signal with no siginfo, as BFD reads it', () =>
    expect(report({ machine: 62, notes: [status(1, 6)] }).signal).toMatchObject({ name: 'SIGABRT' }));
});

test.each([
  ['haiku', [['Haiku', 0x7465_616d, le(64)]]],
  ['cygwin', [['win32', 18, le(64)]]],
  [
    'nuttx',
    [
      ['NuttX', 3, le(124)],
      ['CORE', 1, le(336)],
    ],
  ],
  [undefined, [['CORE', 1, le(224)]]],
])('the notes of %s are not taken for Linux’s', (os, notes) => {
  const found = report({ machine: 62, notes });
  expect([found.os, found.diagnosis.kind, found.threads]).toEqual([os, 'unknown', []]);
  expect(found.diagnosis.evidence.join()).toContain('are not read');
});
