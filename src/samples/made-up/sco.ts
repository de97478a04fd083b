import { series, type Write, written } from './written';

const USER_SIZE = 0x3000;
const [DATA, STACK, SHARED, PROC, TIMERS, UNAME] = [0x3000, 0x4000, 0x5000, 0x5100, 0x5180, 0x51c0];
/** The headers, which lie in the file in the opposite order to the chain's. */
const SCO_HEADERS = {
  uname: 0x5240,
  timers: 0x5260,
  proc: 0x5280,
  shared: 0x52a0,
  stack: 0x5300,
  data: 0x5320,
  user: 0x5340,
  offsets: 0x5360,
};
const TRAILER = SCO_HEADERS.offsets + 32;
const MAGIC = 0x2e69_6564;

function header(at: number, type: number, optionalSize: number, ...words: number[]): Write[] {
  return [[at, 1, type], [at + 1, 1, 24], [at + 2, 2, optionalSize], ...series(at + 4, 4, words)];
}

function userArea(): Write[] {
  return [
    ...series(
      0xe38,
      4,
      [
        0, 0, 0x1f, 0x1f, 0, 0x40_0020, 0x7fff_f810, 0xe000_0e68, 7, 0, 1, 0, 14, 4, 0x1a4, 0x17, 0x1_0246, 0x7fff_f800,
        0x1f,
      ],
    ),
    ...series(0xe84, 4, [0x37f, 0x3800, 0x3fff]),
    [0xe84 + 28, 10, 0x4000_a000_0000_0000_0000n],
    [0x1078, 'payroll -m june'],
    [0x10ea, 2, 200],
    [0x1190, 1, 1],
    ...series(0x1200, 4, [0xe000_0e38, 1, 1, 1]),
    [0x1210, 'payroll'],
    [0x1220, 2, 3],
    ...series(0x1224, 4, [0x7fff_f000, 0x40_0000, 0o413, 0x2f0, 1, 0x260]),
    ...series(0x1ff0, 8, [
      0xf001_ec01_0158_2340n,
      0xf001_ec01_0158_2380n,
      0x00c0_fb00_0000_0000n,
      0x00c7_f300_0000_ffffn,
    ]),
  ];
}

/** OpenServer 5, version 2, with all seven types of section: `payroll` took a page fault. */
export function scoCore(): Uint8Array<ArrayBuffer> {
  const at = SCO_HEADERS;
  return written(TRAILER + 108, true, [
    ...header(0, 5, 1, MAGIC, 0, 5, 25, at.offsets),
    [25, 'core'],
    ...userArea(),
    [DATA + 0x20, 'EMP 0042 HOURS 160'],
    ...series(STACK + 0x810, 4, [0x7fff_f830, 0x15c, 0x40_0020]),
    ...series(STACK + 0x830, 4, [0, 0xf2]),
    ...series(STACK + 0xf80, 4, [3, 0x7fff_ffc0, 0x7fff_ffc8, 0x7fff_ffcb, 0, 0x7fff_ffd0, 0]),
    [STACK + 0xfc0, 'payroll\0-m\0june\0TZ=PST8PDT'],
    [SHARED, 'tax tables'],
    ...series(TIMERS, 4, [60, 0, 12, 500_000]),
    [UNAME, 'SCO_SV'],
    [UNAME + 9, 'accounts'],
    [UNAME + 18, '3.2v5.0.7'],
    [UNAME + 96, 2, 1],

    ...header(at.offsets, 29, 8, MAGIC, 0, 108, TRAILER, at.user, 8, at.offsets),
    ...header(at.user, 9, 0, 0, 0xe000_0000, USER_SIZE, 0, at.data),
    ...header(at.data, 12, 0, 0x2_0003, 0x40_0000, 0x1000, DATA, at.stack),
    ...header(at.stack, 12, 0, 0x3_0003, 0x7fff_f000, 0x1000, STACK, at.shared),
    ...header(at.shared, 12, 48, 0x4_0003, 0x8040_0000, 0x100, SHARED, at.proc),
    ...series(at.shared + 24, 2, [200, 50, 200, 50, 0o660]),
    ...series(at.shared + 36, 4, [0x5041_5952, 0x100]),
    ...header(at.proc, 17, 0, 0, 0xd010_0000, 0x80, PROC, at.timers),
    ...header(at.timers, 21, 0, 0, 0, 48, TIMERS, at.uname),
    ...header(at.uname, 25, 0, 0, 0, 98, UNAME, 0),

    ...series(TRAILER, 4, [
      2,
      0,
      0x1ff0,
      DATA,
      STACK,
      USER_SIZE,
      0xe000_0000,
      0x1200,
      0xe84,
      0,
      0xe84,
      0x1190,
      0x1191,
      0xf7c,
    ]),
    ...series(
      TRAILER + 56,
      4,
      [0x1204, 0x1208, 0x120c, 0x1210, 0x1220, 0x1224, 0x1228, 0x122c, 0x1230, 0x1234, 0x7fff_fffc, 0, 108],
    ),
  ]);
}
