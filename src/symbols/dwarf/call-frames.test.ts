import { expect, test } from 'vitest';
import { memorySource } from '../../bytes/source';
import { series } from '../../samples/made-up/written';
import { bytesOf, elfCore } from '../../testing/build';
import { open } from '../../testing/cores';
import { unwind } from '../../unwind/unwind';
import { frameTable } from './call-frames';

/** A `.debug_frame` for the code from 0x1000 to 0x1100, whose return address is in column 30. */
function tableOf(augmentation, instructions) {
  const common = [1, ...Buffer.from(`${augmentation}\0`), 4, 0x78, 30, ...instructions];
  const bytes = bytesOf(64, true, [
    ...series(0, 4, [36, 0xffff_ffff]),
    ...series(8, 1, common),
    ...series(40, 4, [20, 0]),
    ...series(48, 8, [0x1000, 0x100]),
  ]);
  const abi = { littleEndian: true, wordSize: 8, maxAlign: 8 };
  return frameTable('debug_frame', { source: memorySource(bytes), address: 0 }, abi);
}

test('the augmentation S needs no z', () => {
  expect(tableOf('S', [0x0c, 31, 16])(0x1004)).toMatchObject({ isSignalFrame: true, cfa: { offset: 16n } });
});

test('a frame whose size depends on the length of SVE’s vectors', () => {
  const status = bytesOf(392, true, series(112 + 8 * 30, 8, [0x5000, 0x7000, 0x1004]));
  const notes = [
    ['CORE', 1, status],
    ['LINUX', 0x405, bytesOf(16, true, [[8, 2, 32]])],
  ];
  const core = open(elfCore({ machine: 183, notes, loads: [{ address: 0x7000, data: Buffer.alloc(256) }] }));
  // The CFA is sp + 8 * vg.
  const table = tableOf('', [0x0f, 8, 0x8f, 0, 0x92, 46, 0, 0x38, 0x1e, 0x22]);
  const binary = {
    code: { start: 0x1000n, end: 0x1100n },
    unwindRuleAt: (address) => table(Number(address)),
    isCode: () => true,
    codeName: () => undefined,
    read: () => new Uint8Array(0),
  };
  const [, caller] = unwind({ ...core, binaries: [binary] }, core.threads[0]);
  expect(caller).toMatchObject({ pc: 0x5000n, sp: 0x7020n, trust: 'cfi' });
});
