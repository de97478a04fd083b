import { series, type Write, written } from './written';

const [LOADER, THREADS, SEGMENTS, STACK, DATA, SHARED, MAPS, MAPPED] = [
  8192, 8320, 11_400, 11_440, 12_464, 12_720, 12_784, 12_808,
];
const STACK_ADDRESS = 0x3_ffff_ffff_fc00n;

/** A thrdentry64 and its __context. */
function thread(at: number, id: number, ip: bigint, sp: bigint): Write[] {
  return [
    [at, 8, id],
    [at + 8, 4, 5120],
    [at + 424 + 8, 8, ip],
    [at + 424 + 248, 8, sp],
    [at + 424 + 480 + 32, 16, 0x1_0000_c000_0000_0000_0000n],
  ];
}

/** A full core_dumpxx, laid out as the manual reads: `solver` ran into an illegal instruction. */
export function itaniumCore(): Uint8Array<ArrayBuffer> {
  return written(MAPPED + 64, true, [
    [0, 1, 4],
    [1, 1, 0x77],
    [4, 4, 0x0fee_ddb2],
    ...series(8, 8, [
      0,
      LOADER,
      128,
      1,
      THREADS,
      1,
      SEGMENTS,
      STACK,
      STACK_ADDRESS,
      0x400,
      DATA,
      0x2_0000_0000,
      0x100,
      0,
      0,
      1,
      MAPS,
    ]),
    ...thread(144, 9001, 0x1_0000_0a40n, STACK_ADDRESS + 0x100n),
    [144 + 424 + 152 + 8 * 8, 8, 0x2_0000_0010],
    ...series(3224, 4, [5120, 5077, 5077, 5120, 301]),
    [3224 + 60, 4, 1],
    [3324, 'solver'],
    [LOADER + 64, '/usr/lib/ia64l64/libc.so.1'],
    ...thread(THREADS, 9002, 0x1_0000_0c10n, STACK_ADDRESS + 0x40n),
    ...series(SEGMENTS, 8, [0x7_0000_0000, 64, SHARED, 5]),
    [STACK + 0x100, 8, 0x2_0000_0010],
    [DATA + 0x10, 'mesh 512 x 512'],
    [SHARED, 'boundary values'],
    ...series(MAPS, 8, [0x8_0000_0000, 64, MAPPED]),
    [MAPPED, 'scratch matrix'],
  ]);
}
