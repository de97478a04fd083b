import { float80 } from '../bytes/floats';
import { u16 } from '../bytes/scalars';
import { struct } from '../bytes/struct';
import type { Cpu } from '../model/cpu';
import type { FrameRules, SignalFrame } from '../model/frames';
import { floatRegisters } from './float-registers';
import { callsLike, framePointerChain, signalFrame } from './frames';
import { FLOATING, flagsSlot, floatSlot, notPointer, registerNames, type Slot, SYSTEM, slot, slots } from './slots';
import { blocksAround } from './thread-locals';

/** The 68881 stores 16 unused bits between the exponent and the mantissa. */
export const extended68881 = floatSlot(12, (bits) => float80(((bits >> 80n) << 64n) | BigInt.asUintN(64, bits)));

export function m68kStatus(type: Slot): Slot {
  return flagsSlot(type, 'C V Z N X - - - - - - - M S T0 T1');
}

const [SIGRETURN, RT_SIGRETURN] = [
  [0x7077, 0x4e40],
  [0x7052, 0x4600, 0x4e40],
];

/** The old kind of frame keeps a 16-bit status word before pc, which puts pc out of step with the other slots. */
const oldSignalFrame: SignalFrame = {
  read(walk, trampoline, sp) {
    const saved = signalFrame({ unit: 2, code: SIGRETURN, at: 8, isPointer: true, registers: '- sp d0 d1 a0 a1' }).read(
      walk,
      trampoline,
      sp,
    );
    const pc = saved && walk.word((walk.word(sp + 8n) ?? 0n) + 26n);
    return saved && pc !== undefined ? new Map([...saved, ['pc', pc]]) : undefined;
  },
};

const shortCall = callsLike([
  [2, 0xfff8, 0x4e90],
  [2, 0xff00, 0x6100],
  [4, 0xffe00000, 0x4ea00000],
  [4, 0xffff0000, 0x61000000],
]);
const longCall = callsLike(
  [
    [2, 0xffff, 0x4eb9],
    [2, 0xffff, 0x61ff],
  ],
  4,
);

const frames: FrameRules = {
  numbered: registerNames('d0..d7 a0..a5 fp sp'),
  floats: floatRegisters([[16, 'fp0..fp7', { savedSize: 12, widensFloats: true }]], 'fp2..fp7'),
  preserved: registerNames('d2..d7 a2..a5 fp'),
  // jsr and bsr, in each of their lengths.
  followsCall: (walk, value) => shortCall(walk, value) || longCall(walk, value),
  callTarget(walk, value) {
    const [short, long, operand = 0] = [walk.code(value - 4n, 2), walk.code(value - 6n, 2), walk.code(value - 4n, 4)];
    if (long === 0x4eb9) return BigInt(operand);
    if (long === 0x61ff) return value - 4n + BigInt(operand | 0);
    return short === 0x4eba || short === 0x6100 ? value - 2n + BigInt((operand << 16) >> 16) : undefined;
  },
  chained: framePointerChain({ framePointer: 'fp' }),
  signalFrames: {
    linux: [
      oldSignalFrame,
      signalFrame({ unit: 2, code: RT_SIGRETURN, at: 164, info: -152, registers: 'd0..d7 a0..a5 fp sp pc' }),
    ],
  },
};

export const m68k: Cpu = {
  name: 'm68k',
  title: 'm68k',
  pc: 'pc',
  sp: 'sp',
  framePointer: 'fp',
  frames,
  threadLocals: blocksAround(8),
  systemCalls: { code: [2, 0x4e40], arguments: registerNames('d1..d5'), result: 'd0' },
  instructions: {
    alignment: 2,
    capstone: { arch: 8, mode: 32 },
    tidy: ({ operands }) => operands.replaceAll('$', '0x').replace(/(0x\w+)\(pc\)/, '$1'),
    writes: (mnemonic, index, count) =>
      /^(lea|pea|j)/.test(mnemonic) ? undefined : index === count - 1 && !/^(cmp|tst|btst)/.test(mnemonic),
    register: (name) => [{ a6: 'fp', a7: 'sp' }[name] ?? name],
  },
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
