import { series, written } from './written';

/** NetBSD/m68k: `report -v` got a bus error, three calls deep. */
export function netbsdCore(): Uint8Array<ArrayBuffer> {
  const [cpu, data, stack] = [68, 260, 528];
  return written(stack + 0x200, false, [
    [0, 4, 0x0087_0147],
    ...series(4, 2, [56, 12]),
    [8, 4, 3],
    [12, 'report'],
    ...series(32, 4, [10, 0, 180, 0x2000, 0x100, 0x200]),

    ...series(cpu - 12, 4, [0x0487_0148, 0, 180]),
    ...series(cpu, 4, [3, 0, 42, 0, 0, 0, 0, 0, 0x4001, 0x4010, 0, 0, 0, 0, 0x0dff_fe10, 0x0dff_fe00, 0x0004, 0x2184]),
    ...series(cpu + 72, 4, [0x4000_0000, 0xc000_0000, 0]),

    ...series(data - 12, 4, [0x0887_0148, 0x4000, 0x100]),
    [data + 0x10, 'quarterly totals'],

    ...series(stack - 12, 4, [0x1087_0148, 0x0dff_fe00, 0x200]),
    ...series(stack + 0x10, 4, [0x0dff_fe30, 0x2142, 0x4001]),
    ...series(stack + 0x30, 4, [0x0dff_fe60, 0x20e6, 0x4010]),
    ...series(stack + 0x60, 4, [0, 0x2058]),
    ...series(stack + 0x180, 4, [2, 0x0dff_ffc0, 0x0dff_ffc7, 0, 0x0dff_ffca, 0]),
    [stack + 0x1c0, 'report\0-v\0TERM=vt220'],
  ]);
}
