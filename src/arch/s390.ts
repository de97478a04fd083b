import { raw } from '../bytes/scalars';
import { struct } from '../bytes/struct';
import { type Cpu, GENERAL, type Registers } from '../model/cpu';
import type { FrameRules } from '../model/frames';
import { type InstructionSet, loadsAndStores } from '../model/instructions';
import { floatRegisters } from './float-registers';
import { s390Flow } from './flow';
import { callsLike, signalFrame } from './frames';
import {
  NT_S390_HIGH_GPRS,
  NT_S390_LAST_BREAK,
  NT_S390_SYSTEM_CALL,
  NT_S390_VXRS_HIGH,
  NT_S390_VXRS_LOW,
} from './set-numbers';
import { double, FLOATING, join, notPointer, range, registerNames, SYSTEM, slot, slots, VECTOR } from './slots';
import { blocksBelow } from './thread-locals';

function derive(registers: Registers): void {
  for (const index of range(16)) {
    // A 31-bit process on a 64-bit kernel has the whole of each register, and GDB shows it so.
    join(registers, `r${index}`, GENERAL, [`r${index}h`, `r${index}`]);
    join(registers, `v${index}`, VECTOR, [`f${index}`, `v${index}l`]);
    registers.delete(`r${index}h`);
    registers.delete(`v${index}l`);
  }
  for (const index of range(16)) {
    const high = registers.get(`v${index + 16}`);
    if (high && registers.delete(high.name)) registers.set(high.name, high);
  }
}

/** basr and bras, and brasl, which has two more halfwords. */
const [shortCall, longCall] = [
  callsLike([
    [2, 0xfff0, 0x0de0],
    [4, 0xffff0000, 0xa7e50000],
  ]),
  callsLike([[2, 0xffff, 0xc0e5]], 4),
];

const SCRATCH_FLOATS = 'f0 f2 f4 f6 f1 f3 f5 f7';

const leftOfVector = (_: number, name: string) => ({
  isLeftAligned: true,
  upperHalf: `f${Number(name.slice(1)) & ~2}`,
  within: { names: [`v${name.slice(1)}`], size: 8, shift: 64 },
});

function framesOf(wordSize: 4 | 8): FrameRules {
  const saveArea = wordSize === 8 ? 160 : 96;
  const toRegisters = wordSize === 8 ? 176 : 160;
  const saved = { unit: 2, registers: 'pswm pswa r0..r15' };
  return {
    numbered: registerNames(`r0..r15 ${SCRATCH_FLOATS}`),
    savesInFloats: true,
    floats: floatRegisters(
      [
        [16, `${SCRATCH_FLOATS} f8 f10 f12 f14 f9 f11 f13 f15`, leftOfVector],
        [68, 'v16 v18 v20 v22 v17 v19 v21 v23 v24 v26 v28 v30 v25 v27 v29 v31', leftOfVector],
      ],
      wordSize === 8 ? 'f8..f15' : 'f4 f6',
    ),
    preserved: registerNames('r6..r13'),
    link: 'r14',
    cfaAboveSp: BigInt(saveArea),
    followsCall: (walk, value) => shortCall(walk, value) || longCall(walk, value),
    signalFrames: {
      linux: [
        signalFrame({ ...saved, code: [0x0a77], at: saveArea + 8, isPointer: true }),
        signalFrame({ ...saved, code: [0x0aad], at: saveArea + toRegisters, info: 8 - toRegisters }),
      ],
    },
  };
}

const storesIntoOnlyOperand = loadsAndStores(/^(st|vst|cs)/, /^(la[ey]?$|b|nop|s[lr][adl]|rll|pfd)/);

const instructions: InstructionSet = {
  alignment: 2,
  capstone: { arch: 6, mode: 0 },
  flow: s390Flow,
  writes: (mnemonic, index, count) =>
    index === 0 && /^(mv|[xon][ci]|a[gl]*si)/.test(mnemonic) ? true : storesIntoOnlyOperand(mnemonic, index, count),
};

function mainframe(name: string, title: string, wordSize: 4 | 8): Cpu {
  const conditionShift = BigInt(wordSize * 8 - 20);
  const general = struct('s390_regs', {
    pswm: slot(wordSize).explained((value) => `cc=${(value >> conditionShift) & 3n}`),
    ...slots('pswa r0..r15', slot(wordSize)),
    ...slots('acr0..acr15', notPointer(slot(4, SYSTEM))),
    orig_r2: notPointer(slot(wordSize, SYSTEM)),
    ...(wordSize === 4 && { padding: raw(4) }),
  });
  const float = struct('s390_fp_regs', {
    fpc: notPointer(slot(4, FLOATING)),
    pad: raw(4),
    ...slots('f0..f15', double),
  });
  const extra = {
    [NT_S390_HIGH_GPRS]: struct('high_gprs', slots('r0h..r15h', slot(4))),
    [NT_S390_LAST_BREAK]: struct('last_break', {
      last_break: slot(8, SYSTEM).means('Where the last branch came from'),
    }),
    [NT_S390_SYSTEM_CALL]: struct('system_call', { system_call: notPointer(slot(4, SYSTEM)) }),
    [NT_S390_VXRS_LOW]: struct('vxrs_low', slots('v0l..v15l', slot(8, VECTOR))),
    [NT_S390_VXRS_HIGH]: struct('vxrs_high', slots('v16..v31', slot(16, VECTOR))),
  };
  const elf = { machines: [22, 0xa390], wordSize };
  return {
    name,
    title,
    pc: 'pswa',
    sp: 'r15',
    frames: framesOf(wordSize),
    threadLocals: blocksBelow(wordSize, ...registerNames(wordSize === 8 ? 'acr0 acr1' : 'acr0')),
    systemCalls: { arguments: registerNames('r2..r7'), result: 'r2' },
    instructions,
    derive,
    elf,
    saved: { linux: { general, float, extra } },
  };
}

/** The top bit of a 31-bit address says which mode it is for. */
export const s390: Cpu = { ...mainframe('s390', 'S/390', 4), addressOf: (value) => BigInt.asUintN(31, value) };
export const s390x = mainframe('s390x', 'z/Architecture', 8);
