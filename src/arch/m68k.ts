import { float80 } from '../bytes/floats';
import { u16 } from '../bytes/scalars';
import { struct } from '../bytes/struct';
import type { Cpu } from '../model/cpu';
import { framePointerChain } from './frames';
import { FLOATING, flagsSlot, floatSlot, notPointer, registerNames, type Slot, SYSTEM, slot, slots } from './slots';

/** The 68881 stores 16 unused bits between the exponent and the mantissa. */
export const extended68881 = floatSlot(12, (bits) => float80(((bits >> 80n) << 64n) | BigInt.asUintN(64, bits)));

export function m68kStatus(type: Slot): Slot {
  return flagsSlot(type, 'C V Z N X - - - - - - - M S T0 T1');
}

export const m68k: Cpu = {
  name: 'm68k',
  title: 'm68k',
  pc: 'pc',
  sp: 'sp',
  framePointer: 'fp',
  frames: framePointerChain,
  order: registerNames('fp d0..d7 a0..a5'),
  maxAlign: 2,
  elf: { machines: [4], wordSize: 4 },
  saved: {
    linux: {
      general: struct('user_regs_struct', {
        ...slots('d1..d7 a0..a5 fp d0 sp', slot(4)),
        orig_d0: notPointer(slot(4, SYSTEM)),
        stkadj: u16,
        ps: m68kStatus(slot(2)),
        pc: slot(4),
        fmtvec: u16.hex().means("The exception frame's format and vector"),
        __fill: u16,
      }),
      float: struct('user_m68kfp_struct', {
        ...slots('fp0..fp7', extended68881),
        ...slots('fpcontrol fpstatus', notPointer(slot(4, FLOATING))),
        fpiaddr: slot(4, FLOATING),
      }),
    },
  },
};
