import { series, type Write, written } from './written';

const [DESCRIPTORS, LOADER, THREADS, SEGMENTS, STACK] = [2672, 2704, 2816, 3616, 3648];

/** A thrdsinfo64 and its mstsave. */
function thread(at: number, id: number, pc: number, lr: number, sp: number): Write[] {
  return [
    ...series(at, 4, [id, 8412]),
    ...series(at + 224, 4, [pc, 0xd032, 0x2200_0428, lr]),
    ...series(at + 408, 4, [0, sp, 0x2000_0400, 0, 0x2ff2_2fd0]),
  ];
}

/** A partial core_dumpx of a 32-bit process: `billing --daily` passed a null pointer to libc. */
export function aixCore(): Uint8Array<ArrayBuffer> {
  return written(STACK + 0x1000, false, [
    [0, 1, 11],
    [1, 1, 0x76],
    [4, 4, 0x0fee_ddb1],
    ...series(8, 8, [DESCRIPTORS, LOADER, 96, 1n << 32n, THREADS, 1, SEGMENTS, STACK, 0x2ff2_2000, 0x1000]),
    [144, 4, 0x800],
    ...thread(216, 30_115, 0xd001_2a40, 0x1000_0458, 0x2ff2_2c00),
    [416 + 20, 4, 262],
    [416 + 108, 4, 8],
    ...series(1008, 4, [8412, 8377, 8377, 8412, 205]),
    [1008 + 748, 4, 4],
    [1760, 'billing'],

    ...series(DESCRIPTORS, 8, [0x1000_2a00n << 32n, 0x1000_2a00n << 32n, 0x1000_2a00n << 32n]),
    ...series(LOADER, 4, [40, 0, 0x1000_0000, 0x1000, 0x2000_0000, 0x800]),
    [LOADER + 24, 'billing'],
    ...series(LOADER + 40, 4, [0, 0, 0xd000_0000, 0x4_0000, 0xf000_0000, 0x8000]),
    [LOADER + 64, '/usr/lib/libc.a\0shr.o'],
    ...thread(THREADS, 30_242, 0xd002_0110, 0, 0x2ff2_2400),
    ...series(SEGMENTS, 8, [0x3000_0000, 0x1_0000, 0, 5n << 32n]),

    ...series(STACK + 0xc00, 4, [0x2ff2_2c60]),
    ...series(STACK + 0xc60, 4, [0x2ff2_2cc0, 0, 0x1000_0394]),
    ...series(STACK + 0xcc0, 4, [0, 0, 0x1000_01b0]),
    ...series(STACK + 0xf00, 4, [0x2ff2_2f20, 0x2ff2_2f28, 0, 0x2ff2_2f30, 0]),
    [STACK + 0xf20, 'billing\0--daily\0LANG=en_US'],
    ...series(STACK + 0x1000 - 144 + 12, 4, [2, 0x2ff2_2f00, 0x2ff2_2f0c]),
    [STACK + 0xfd0, 'invoice 77120'],
  ]);
}
