import { bitNames } from '../bytes/notation';
import { raw, u16, u32 } from '../bytes/scalars';
import { type Decoder, struct } from '../bytes/struct';
import type { Cpu } from '../model/cpu';
import type { FloatRegister, FrameRules } from '../model/frames';
import { loadsAndStores } from '../model/instructions';
import { floatRegisters } from './float-registers';
import { aarch64Flow } from './flow';
import { callsLike, framePointerChain, signalFrame } from './frames';
import { NT_ARM_PAC_MASK, NT_ARM_SVE, NT_ARM_TLS } from './set-numbers';
import {
  addFloat,
  FLOATING,
  flagsSlot,
  low,
  notPointer,
  range,
  registerNames,
  type Slot,
  SYSTEM,
  slot,
  slots,
} from './slots';
import { blocksAfterHeader } from './thread-locals';

export function aarch64Status(size: number): Slot {
  return low(32, slot(size)).explained((value) =>
    [bitNames(value, 'V C Z N', 28), bitNames(value, 'F I A D - - SSBS', 6), `EL=${(value >> 2n) & 3n}`]
      .filter(Boolean)
      .join(' '),
  );
}

const general = slots('x0..x30 sp pc', slot(8));

function floatState(name: string, statusOrder: string): Decoder {
  return struct(name, {
    ...slots('v0..v31', slot(16, 'NEON')),
    ...slots(statusOrder, flagsSlot(slot(4, FLOATING), 'IOC DZC OFC UFC IXC - - IDC'), {
      fpcr: flagsSlot(slot(4, FLOATING), 'FZ DN AHP', 24),
    }),
    reserved: raw(8),
  });
}

const sveHeader = struct('user_sve_header', {
  size: u32,
  max_size: u32,
  vl: u16.means('Vector length in bytes'),
  vg: notPointer(slot(2, SYSTEM))
    .adjusted((length) => length / 8n)
    .means('The same in doublewords')
    .at(8),
  max_vl: u16,
  flags: u16.hex(),
});

const FPSIMD_MAGIC = 0x46508001n;

function inFpsimdRecord(index: number): FloatRegister['inSignalFrame'] {
  return (walk, sp) =>
    walk.word(sp + 592n, 4) === FPSIMD_MAGIC ? { address: sp + 608n + BigInt(16 * index), size: 16 } : undefined;
}

const frames: FrameRules = {
  numbered: registerNames('x0..x30 sp'),
  floats: floatRegisters([[64, 'v0..v31', (index) => ({ inSignalFrame: inFpsimdRecord(index) })]], 'v8..v15'),
  preserved: registerNames('x19..x29'),
  unchanging: { 46: 'vg' },
  link: 'x30',
  threadPointer: 'tpidr',
  signatureMask: 'pauth_cmask',
  // bl, blr, and blr with authentication.
  followsCall: callsLike([
    [4, 0xfc000000, 0x94000000],
    [4, 0xfeff0000, 0xd63f0000],
  ]),
  callTarget(walk, value) {
    const call = walk.returnTarget(value) - 4n;
    const code = walk.code(call, 4) ?? 0;
    return code >>> 26 === 0x25 ? call + BigInt((code << 6) >> 4) : undefined;
  },
  chained: framePointerChain({ framePointer: 'x29', floats: true }),
  signalFrames: {
    linux: [
      signalFrame({
        unit: 4,
        code: [0xd2801168, 0xd4000001],
        at: 312,
        info: -312,
        mask: -144,
        registers: 'x0..x30 sp pc cpsr',
        check: (walk, start) => walk.word(start + 280n, 4) === FPSIMD_MAGIC,
      }),
    ],
  },
};

export const aarch64: Cpu = {
  name: 'aarch64',
  title: 'AArch64',
  pc: 'pc',
  sp: 'sp',
  framePointer: 'x29',
  frames,
  threadLocals: blocksAfterHeader(8, 'tpidr'),
  systemCalls: { code: [4, 0xd4000001], number: 'x8', arguments: registerNames('x0..x5'), result: 'x0' },
  instructions: {
    alignment: 4,
    isFixedLength: true,
    capstone: { arch: 1, mode: 0 },
    flow: aarch64Flow,
    writes: loadsAndStores(/^(st|cas|swp|ld(add|clr|eor|set))/, /^prf/),
    hidesAccess: /^(dc|ic|sys|ldr|cpy|set)/,
    register: (name) => (/^w\d/.test(name) ? [`x${name.slice(1)}`, 32] : [{ fp: 'x29', lr: 'x30' }[name] ?? name]),
  },
  // The CPU ignores the top byte of a user pointer, and allocators keep a tag there.
  addressOf: (value) => ((value >> 55n) & 1n ? value : BigInt.asUintN(56, value)),
  derive(registers) {
    for (const index of range(32)) addFloat(registers, `d${index}`, registers.get(`v${index}`), 8);
    for (const index of range(32)) addFloat(registers, `s${index}`, registers.get(`v${index}`), 4);
  },
  elf: { machines: [183], wordSize: 8 },
  saved: {
    linux: {
      general: struct('user_pt_regs', { ...general, cpsr: aarch64Status(8) }),
      float: floatState('user_fpsimd_state', 'fpsr fpcr'),
      extra: {
        [NT_ARM_TLS]: struct('tls', slots('tpidr tpidr2', slot(8, SYSTEM))),
        [NT_ARM_SVE]: sveHeader,
        [NT_ARM_PAC_MASK]: struct('user_pac_mask', slots('pauth_dmask pauth_cmask', notPointer(slot(8, SYSTEM)))),
      },
    },
    netbsd: {
      general: struct('reg', { ...general, cpsr: aarch64Status(8), tpidr: slot(8, SYSTEM) }),
      float: floatState('fpreg', 'fpcr fpsr'),
    },
    qnx: {
      general: struct('AARCH64_CPU_REGISTERS', { ...general, cpsr: aarch64Status(8) }),
      float: floatState('AARCH64_FPU_REGISTERS', 'fpsr fpcr'),
    },
    openbsd: {
      general: struct('reg', { ...general, cpsr: aarch64Status(8), tpidr: slot(8, SYSTEM) }),
      float: floatState('fpreg', 'fpsr fpcr'),
    },
    freebsd: {
      general: struct('reg', { ...general, cpsr: aarch64Status(4) }),
      float: floatState('fpregs', 'fpsr fpcr'),
    },
  },
};
