import { numbered } from '../bytes/notation';
import { raw } from '../bytes/scalars';
import { type Members, struct } from '../bytes/struct';
import type { Cpu, Registers } from '../model/cpu';
import type { FrameRules, SignalFrame } from '../model/frames';
import { type InstructionSet, loadsAndStores } from '../model/instructions';
import { floatRegisters } from './float-registers';
import { mipsFlow } from './flow';
import { callsLike, signalFrame } from './frames';
import { addFloat, double, FLOATING, notPointer, range, registerNames, slot, slots } from './slots';
import { blocksAround } from './thread-locals';

const O32_NAMES = 'zero at v0 v1 a0..a3 t0..t7 s0..s7 t8 t9 k0 k1 gp sp s8 ra';
const N64_NAMES = 'zero at v0 v1 a0..a7 t0..t3 s0..s7 t8 t9 k0 k1 gp sp s8 ra';
const EXCEPTIONS = numbered(0, 'Int Mod TLBL TLBS AdEL AdES IBE DBE Sys Bp RI CpU Ov Tr - FPE');
const STATUS_FR = 1n << 26n;

export function mipsRegisters(size: 4 | 8, rest: string): Members {
  return slots(`${size === 4 ? O32_NAMES : N64_NAMES} ${rest}`, slot(size), {
    sr: notPointer(slot(size)),
    cause: slot(size).explained((value) => EXCEPTIONS[Number((value >> 2n) & 31n)] ?? ''),
  });
}

const float = struct('elf_fpregset_t', {
  ...slots('f0..f31', double),
  ...slots('fsr fir', notPointer(slot(4, FLOATING))),
});

/** With FR clear there are 32 singles, saved two to each even slot, and each pair is also a double. */
function splitPairs(registers: Registers): void {
  if ((registers.get('sr')?.value ?? STATUS_FR) & STATUS_FR) return;
  for (const even of range(16).map((index) => index * 2)) {
    const pair = registers.get(`f${even}`);
    addFloat(registers, `f${even}`, pair, 4);
    addFloat(registers, `f${even + 1}`, pair, 4, 32n);
    addFloat(registers, `d${even}`, pair, 8);
  }
}

/** Each kind of frame is told by the number of its system call. Every slot has 64 bits, on o32 too. */
function trampoline(number: number, at: number, registers: string): SignalFrame {
  return signalFrame({
    unit: 4,
    code: [0x24020000 + number, 0x0000000c],
    at,
    info: at > 128 ? 24 - at : undefined,
    registers,
    slotSize: 8,
  });
}

function halfOfPair(index: number) {
  const even = index & ~1;
  return {
    savedAs: [32 + even, 33 + even],
    within: { names: [`d${even}`], size: 4, shift: (index % 2) * 32 },
    upperHalf: `f${index | 1}`,
  };
}

function framesOf(size: 4 | 8): FrameRules {
  const names = size === 4 ? O32_NAMES : N64_NAMES;
  const wide = `${names} ${'- '.repeat(40)}pc`;
  return {
    numbered: registerNames(names),
    floats: floatRegisters([[32, 'f0..f31', size === 4 ? halfOfPair : {}]], size === 4 ? 'f20..f31' : 'f24..f31'),
    preserved: registerNames('s0..s8 gp'),
    link: 'ra',
    wordSize: size,
    // jal, jalr and bal, before their delay slots.
    followsCall: callsLike(
      [
        [4, 0xfc000000, 0x0c000000],
        [4, 0xfc00003f, 0x00000009],
        [4, 0xfc1c0000, 0x04100000],
      ],
      4,
    ),
    callTarget(walk, value) {
      const code = walk.code(value - 8n, 4) ?? 0;
      if (code >>> 26 === 3) return ((value - 4n) & -(1n << 28n)) | BigInt((code & 0x3ffffff) * 4);
      return code >>> 16 === 0x0411 ? value - 4n + BigInt((code << 16) >> 14) : undefined;
    },
    signalFrames: {
      linux:
        size === 4
          ? [trampoline(4119, 32, `pc ${names}`), trampoline(4193, 184, `pc ${names}`)]
          : [trampoline(5211, 192, wide), trampoline(6211, 176, wide)],
    },
  };
}

function instructionsOf(size: 4 | 8): InstructionSet {
  // Capstone writes o32's names whatever the ABI.
  const [written, own] = [registerNames(O32_NAMES), registerNames(size === 4 ? O32_NAMES : N64_NAMES)];
  return {
    alignment: 4,
    isFixedLength: true,
    capstone: { arch: 2, mode: size },
    tidy: ({ operands }) =>
      operands.replace(/\$(\w+)/g, (_, name: string) => own[written.indexOf(name.replace('fp', 's8'))] ?? name),
    faultsForNext: /^(j|b(?!reak|itswap))(?!\w*c$)/,
    flow: mipsFlow,
    writes: loadsAndStores(/^s/, /^(pref|cache|synci)/),
  };
}

function mipsOf(name: string, title: string, size: 4 | 8): Cpu {
  const general = struct('elf_gregset_t', {
    ...(size === 4 && { pad0: raw(24) }),
    ...mipsRegisters(size, 'lo hi pc bad sr cause'),
    unused: raw(size === 4 ? 4 : 56),
  });
  const bsd = { general: struct('reg', mipsRegisters(size, 'sr lo hi bad cause pc')) };
  return {
    name,
    title,
    pc: 'pc',
    sp: 'sp',
    frames: framesOf(size),
    threadLocals: blocksAround(2 * size),
    systemCalls: { code: [4, 0xc], arguments: registerNames('a0..a3'), result: 'v0' },
    instructions: instructionsOf(size),
    derive: size === 4 ? splitPairs : undefined,
    elf: { machines: [8, 10], wordSize: size },
    saved: {
      linux: { general, float },
      netbsd: bsd,
      openbsd: bsd,
    },
  };
}

export const mips = mipsOf('mips', 'MIPS', 4);
export const mips64 = mipsOf('mips64', 'MIPS64', 8);

/** 64-bit registers in a 32-bit file, which only the size of the saved registers gives away. */
export const mipsN32: Cpu = { ...mips64, title: 'MIPS64 (n32)', threadLocals: mips.threadLocals, elf: mips.elf };
