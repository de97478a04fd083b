import { raw } from '../bytes/scalars';
import { struct } from '../bytes/struct';
import type { Cpu } from '../model/cpu';
import { floatRegisters } from './float-registers';
import { callsLike, framePointerChain, signalFrame } from './frames';
import { NT_LOONGARCH_LASX, NT_LOONGARCH_LSX } from './set-numbers';
import { double, FLOATING, notPointer, registerNames, SYSTEM, slot, slots } from './slots';
import { blocksAtPointer } from './thread-locals';

export const loongarch64: Cpu = {
  name: 'loongarch64',
  title: 'LoongArch',
  pc: 'pc',
  sp: 'r3',
  framePointer: 'r22',
  frames: {
    numbered: registerNames('r0..r31'),
    floats: floatRegisters(
      [[32, 'f0..f31', (at) => ({ within: { names: [`xr${at}`, `vr${at}`], size: 8 } })]],
      'f24..f31',
    ),
    preserved: registerNames('r2 r22..r31'),
    link: 'r1',
    threadPointer: 'r2',
    // bl, and jirl that links r1.
    followsCall: callsLike([
      [4, 0xfc000000, 0x54000000],
      [4, 0xfc00001f, 0x4c000001],
    ]),
    chained: framePointerChain({ framePointer: 'r22', at: -2n }),
    signalFrames: {
      linux: [
        signalFrame({
          unit: 4,
          code: [0x03822c0b, 0x002b0000],
          at: 304,
          info: -304,
          mask: -136,
          registers: 'pc r0..r31',
        }),
      ],
    },
  },
  threadLocals: blocksAtPointer(8, 'r2', 0n),
  systemCalls: { code: [4, 0x002b0000], number: 'r11', arguments: registerNames('r4..r9'), result: 'r4' },
  elf: { machines: [258], wordSize: 8 },
  saved: {
    linux: {
      general: struct('user_pt_regs', {
        ...slots('r0..r31 orig_a0 pc badv', slot(8), { orig_a0: notPointer(slot(8, SYSTEM)) }),
        reserved: raw(80),
      }),
      float: struct('user_fp_state', {
        ...slots('f0..f31', double),
        fcc: notPointer(slot(8, FLOATING)),
        fcsr: notPointer(slot(4, FLOATING)),
      }),
      extra: {
        [NT_LOONGARCH_LSX]: struct('user_lsx_state', slots('vr0..vr31', slot(16, 'LSX'))),
        [NT_LOONGARCH_LASX]: struct('user_lasx_state', slots('xr0..xr31', slot(32, 'LASX'))),
      },
    },
  },
};
