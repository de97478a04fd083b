import { bytesOf, elfCore } from '../src/testing/build';

/** A small core whose every byte the tests know. */
export const STACK = bytesOf(0x2000, true, [
  [0x100, 8, 0x40_0123],
  [0x108, 8, 0x60_0000],
  [0x110, 8, 0x3ff8_0000_0000_0000n],
  [0x118, 8, -2],
  [0x1f00, 8, 2],
  [0x1f08, 8, 0x7ffe_0000_1f80],
  [0x1f10, 8, 0x7ffe_0000_1f88],
  [0x1f20, 8, 0x7ffe_0000_1f90],
  [0x1f80, './shop\0\0--serve\0TOKEN=hunter2'],
  [0x1fff, 1, 0xee],
]);

export const HEAP = bytesOf(0x100, true, [
  [0, 8, 0x60_0020],
  [0x20, 'POST /checkout'],
]);

function status(id, rip, rsp) {
  const register = (slot, value) => [112 + 8 * slot, 8, value];
  return bytesOf(336, true, [
    [12, 2, 11],
    [32, 4, id],
    register(13, 0x60_0000),
    register(16, rip),
    register(18, 0x10246),
    register(19, rsp),
  ]);
}

const files = bytesOf(96, true, [
  [0, 8, 2],
  [8, 8, 4096],
  [16, 8, 0x40_0000],
  [24, 8, 0x40_1000],
  [40, 8, 0x7f00_0000_0000],
  [48, 8, 0x7f00_0002_0000],
  [64, '/bin/shop\0/lib/libc.so.6'],
]);

export const DEMO = elfCore({
  machine: 62,
  notes: [
    ['CORE', 1, status(4127, 0x40_0456, 0x7ffe_0000_0100)],
    [
      'CORE',
      3,
      bytesOf(136, true, [
        [24, 4, 4121],
        [40, 'shop'],
        [56, './shop --serve'],
      ]),
    ],
    [
      'CORE',
      0x53494749,
      bytesOf(128, true, [
        [0, 4, 11],
        [8, 4, 1],
        [16, 8, 0x18],
      ]),
    ],
    ['CORE', 0x46494c45, files],
    [
      'CORE',
      2,
      bytesOf(512, true, [
        [160, 4, 0x3fc0_0000],
        [164, 4, 0x4020_0000],
      ]),
    ],
    ['CORE', 1, status(4121, 0x7f00_0000_1234, 0x7ffe_0000_0110)],
  ],
  loads: [
    { address: 0x40_0000, size: 0x1000, flags: 5 },
    { address: 0x60_0000, data: HEAP },
    { address: 0x7f00_0000_0000, size: 0x2_0000, flags: 5 },
    { address: 0x7ffe_0000_0000, data: STACK },
    { address: 0xffff_ffff_ffff_fff0n, data: Buffer.from('the very top ...'), flags: 4 },
  ],
});
