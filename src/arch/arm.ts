import { bitNames } from '../bytes/notation';
import { raw, u32 } from '../bytes/scalars';
import { struct } from '../bytes/struct';
import type { Cpu, Registers } from '../model/cpu';
import type { FrameRules, SignalFrame, Walk } from '../model/frames';
import { loadsAndStores } from '../model/instructions';
import { floatRegisters } from './float-registers';
import { armFlow } from './flow';
import { callsLike, signalFrame } from './frames';
import { NT_ARM_TLS, NT_ARM_VFP } from './set-numbers';
import { addFloat, double, drop, FLOATING, join, notPointer, range, registerNames, SYSTEM, slot, slots } from './slots';
import { blocksAfterHeader } from './thread-locals';

export const armRegisters = {
  ...slots('r0..r12 sp lr pc', slot(4)),
  cpsr: slot(4).explained((value) => `${bitNames(value, 'Q V C Z N', 27)} ${value & 0x20n ? 'Thumb' : 'ARM'}`.trim()),
};

const vfp = struct('user_vfp', {
  ...slots('d0..d31', double),
  fpscr: slot(4, FLOATING).explained((value) =>
    `${bitNames(value, 'V C Z N', 28)} ${bitNames(value, 'IOC DZC OFC UFC IXC - - IDC')}`.trim(),
  ),
});

/** The kernel writes this for every process, although only programs of the old ABI use it. */
const fpa = struct('user_fp', {
  ...slots('f0..f7', raw(12).means('A register of the FPA emulator')),
  fpsr: u32.hex(),
  fpcr: u32.hex(),
  ftype: raw(8),
  init_flag: u32,
});

const HWCAP_NEON = 1n << 12n;
const HWCAP_VFP3 = 1n << 13n;
const HWCAP_VFP3_D16 = 1n << 14n;

function derive(registers: Registers, hwcap = HWCAP_NEON): void {
  for (const index of range(32)) {
    addFloat(registers, `s${index}`, registers.get(`d${index >> 1}`), 4, index % 2 ? 32n : 0n);
  }
  // The note always has room for 32 doubles, whether or not the CPU does.
  if (hwcap & HWCAP_NEON) {
    for (const index of range(16)) join(registers, `q${index}`, 'NEON', [`d${2 * index + 1}`, `d${2 * index}`]);
  } else if (!(hwcap & HWCAP_VFP3) || hwcap & HWCAP_VFP3_D16) {
    drop(registers, 'd16..d31');
  }
}

const armCall = callsLike([
  [4, 0x0f000000, 0x0b000000],
  [4, 0xfe000000, 0xfa000000],
  [4, 0x0ffffff0, 0x012fff30],
]);
const thumbRegisterCall = callsLike([[2, 0xff87, 0x4780]]);
const [thumbCallStart, thumbCallEnd] = [callsLike([[2, 0xf800, 0xf000]], 2), callsLike([[2, 0xc000, 0xc000]])];

/** The system call's number goes into r7 by an ARM instruction, or by a long or a short Thumb one. */
function trampolines(number: number, at: number): SignalFrame[] {
  const saved = { at, info: at > 128 ? -at : undefined, mask: -4, registers: 'r0..r12 sp lr pc cpsr' };
  return [
    signalFrame({ ...saved, unit: 4, code: [0xe3a07000 + number, 0xef000000] }),
    signalFrame({ ...saved, unit: 4, code: [0xe3a07000 + number, 0xef900000 + number] }),
    signalFrame({ ...saved, unit: 2, code: [0xf04f, 0x0700 | number, 0xdf00] }),
    signalFrame({ ...saved, unit: 2, code: [0x2700 | number, 0xdf00] }),
  ];
}

/** Of bl. Thumb spreads the distance over two halfwords, and stores two of its high bits relative to the sign. */
function callTarget(walk: Walk, value: bigint): bigint | undefined {
  const next = value & ~1n;
  if (value === next) {
    const code = walk.code(next - 4n, 4) ?? 0;
    return ((code >>> 24) & 0xf) === 0xb ? next + 4n + BigInt((code << 8) >> 6) : undefined;
  }
  const [first = 0, second = 0] = [walk.code(next - 4n, 2), walk.code(next - 2n, 2)];
  if (first >> 11 !== 0x1e || (second & 0xd000) !== 0xd000) return undefined;
  const sign = (first >> 10) & 1;
  const high = (sign << 2) | (((second >> 13) & 1) === sign ? 2 : 0) | (((second >> 11) & 1) === sign ? 1 : 0);
  return next + BigInt(((high << 29) | ((first & 0x3ff) << 19) | ((second & 0x7ff) << 8)) >> 7);
}

/** GCC's tables tell of a saved double as two singles, and clang's as itself. */
const savedAs = (double: number): number[] => [
  256 + double,
  ...(double < 16 ? [64 + 2 * double, 65 + 2 * double] : []),
];

const floats = floatRegisters(
  [
    [
      64,
      's0..s31',
      (at) => ({ savedAs: savedAs(at >> 1), within: { names: [`d${at >> 1}`], size: 4, shift: (at % 2) * 32 } }),
    ],
    [256, 'd0..d31', (at) => ({ savedAs: savedAs(at) })],
  ],
  's16..s31 d8..d15',
);

const frames: FrameRules = {
  numbered: registerNames('r0..r12 sp lr pc'),
  floats,
  preserved: registerNames('r4..r11'),
  link: 'lr',
  threadPointer: 'tpidruro',
  // The low bit says that the caller is Thumb code.
  returnTarget: (value) => value & ~1n,
  followsCall(walk, value) {
    if (!(value & 1n)) return value & 2n ? false : armCall(walk, value);
    return thumbRegisterCall(walk, value) || (thumbCallStart(walk, value) && thumbCallEnd(walk, value));
  },
  callTarget,
  signalFrames: { linux: [...trampolines(0x77, 32), ...trampolines(0xad, 160)] },
};

export const arm: Cpu = {
  name: 'arm',
  title: 'ARM',
  pc: 'pc',
  sp: 'sp',
  frames,
  threadLocals: blocksAfterHeader(4, 'tpidruro'),
  systemCalls: { arguments: registerNames('r0..r5'), result: 'r0' },
  instructions: {
    alignment: 2,
    capstone: { arch: 0, mode: 0, thumbMode: 16 },
    flow: armFlow,
    writes: loadsAndStores(/^v?st/, /^pl[di]/),
    impliedOperand: ({ mnemonic }) => (/^v?push/.test(mnemonic) ? { text: '[sp-4]', isWrite: true } : undefined),
    register: (name) => [{ sb: 'r9', sl: 'r10', fp: 'r11', ip: 'r12' }[name] ?? name],
  },
  derive,
  elf: { machines: [40], wordSize: 4 },
  saved: {
    linux: {
      general: struct('pt_regs', { ...armRegisters, orig_r0: notPointer(slot(4, SYSTEM)) }),
      float: fpa,
      extra: { [NT_ARM_VFP]: vfp, [NT_ARM_TLS]: struct('tls', { tpidruro: slot(4, SYSTEM) }) },
    },
    qnx: { general: struct('ARM_CPU_REGISTERS', armRegisters) },
    netbsd: { general: struct('reg', armRegisters) },
    openbsd: { general: struct('reg', armRegisters) },
    freebsd: { general: struct('reg', armRegisters) },
  },
};
