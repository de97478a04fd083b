import { bitNames } from '../bytes/notation';
import { raw } from '../bytes/scalars';
import { type Layout, type Members, struct } from '../bytes/struct';
import type { Cpu, Registers } from '../model/cpu';
import type { FrameRules, FrameState, Walk } from '../model/frames';
import { type InstructionSet, loadsAndStores } from '../model/instructions';
import { floatRegisters } from './float-registers';
import { addFloat, double, FLOATING, flagsSlot, notPointer, range, registerNames, SYSTEM, slot, slots } from './slots';
import { blocksBelow } from './thread-locals';

const WINDOW = 'g0..g7 o0..o5 sp o7 l0..l7 i0..i5 fp i7';
const STACK_BIAS = 2047n;

function conditionCodes(ccr: bigint): string {
  return `icc=${bitNames(ccr, 'C V Z N') || '-'} xcc=${bitNames(ccr, 'C V Z N', 4) || '-'}`;
}

export function sparcRegisters(size: 4 | 8, list: string): Members {
  return slots(list, slot(size), {
    psr: flagsSlot(slot(size), 'C V Z N', 20),
    state: slot(size).explained((value) => conditionCodes(value >> 32n)),
    ccr: slot(size).explained(conditionCodes),
    y: notPointer(slot(size)),
    ...slots('wim tbr asi fprs', notPointer(slot(size, SYSTEM))),
  });
}

function general(name: string, size: 4 | 8, list: string): Layout<unknown> {
  return struct(name, sparcRegisters(size, list));
}

export const sparcDoubles = Object.fromEntries(range(32).map((index) => [`d${2 * index}`, double]));

/** The first 16 doubles are also 32 singles. */
function derive(registers: Registers): void {
  for (const index of range(32)) {
    addFloat(registers, `f${index}`, registers.get(`d${index - (index % 2)}`), 4, index % 2 ? 0n : 32n);
  }
}

/** An odd stack pointer marks a 64-bit frame. */
function frameAt(sp: bigint): bigint {
  return sp & 1n ? BigInt.asUintN(64, sp + STACK_BIAS) : sp;
}

const SAVED_WINDOW = registerNames('l0..l7 i0..i5 fp i7');

/** A function's fp is its caller's sp, where the caller's own window is saved. A leaf takes no window. */
function chained(walk: Walk, { pc, sp, trust, registers }: FrameState): FrameState | undefined {
  const [fp, i7, o7] = ['fp', 'i7', 'o7'].map((name) => registers.get(name));
  const start = walk.functionStart(pc);
  const link = trust === 'context' && o7 !== undefined ? walk.returnTarget(o7) : undefined;
  if (
    link !== undefined &&
    walk.isCode(link) &&
    o7 !== i7 &&
    (start === undefined || start !== walk.functionStart(link))
  )
    return { pc: link, sp, trust: 'link-register', registers, isDoubtful: walk.mayBeCode(pc) };
  if (!fp || i7 === undefined || !walk.mayBeCode(walk.returnTarget(i7))) return undefined;
  const window = SAVED_WINDOW.flatMap((name, index) => {
    const value = walk.word(frameAt(fp) + BigInt(index) * walk.wordSize);
    return value === undefined ? [] : [[name, value] as const];
  });
  return {
    pc: walk.returnTarget(i7),
    sp: frameAt(fp),
    trust: 'frame-pointer',
    registers: new Map([...window, ['sp', fp]]),
  };
}

const frames: FrameRules = {
  numbered: registerNames(WINDOW),
  // GCC and clang number the registers above these in conflicting ways.
  floats: floatRegisters([
    [32, 'f0..f31', (at) => ({ within: { names: [`d${at & ~1}`], size: 4, shift: at % 2 ? 0 : 32 } })],
  ]),
  preserved: SAVED_WINDOW,
  link: 'o7',
  hasRegisterWindows: true,
  // What is saved is the address of the call, which a delay slot follows.
  returnTarget: (value) => value + 8n,
  chained,
  isAlwaysChained: true,
};

const instructions = (mode: number): InstructionSet => ({
  alignment: 4,
  isFixedLength: true,
  capstone: { arch: 5, mode },
  writes: loadsAndStores(/^(st|clr|cas|swap|ldstub)/, /^prefetch/),
});

const family = { pc: 'pc', sp: 'sp', framePointer: 'fp', derive };
const general32 = general('prgregset_t', 4, `${WINDOW} psr pc npc y wim tbr`);

export const sparc: Cpu = {
  ...family,
  name: 'sparc',
  title: 'SPARC',
  frames,
  threadLocals: blocksBelow(4, 'g7'),
  instructions: instructions(0),
  elf: { machines: [2, 18], wordSize: 4 },
  saved: { linux: { general: general32, inferred: true }, solaris: { general: general32 } },
};

export const sparc64: Cpu = {
  ...family,
  name: 'sparc64',
  title: 'SPARC V9',
  frameAt,
  frames: { ...frames, cfaAboveSp: STACK_BIAS },
  threadLocals: blocksBelow(8, 'g7'),
  instructions: instructions(16),
  elf: { machines: [43], wordSize: 8 },
  saved: {
    linux: {
      general: general('elf_gregset_t', 8, `${WINDOW} state pc npc y`),
      float: struct('elf_fpregset_t', { ...sparcDoubles, ...slots('fsr gsr fprs', notPointer(slot(8, FLOATING))) }),
    },
    openbsd: {
      general: struct('reg', {
        ...sparcRegisters(8, 'state pc npc'),
        ...sparcRegisters(4, 'y'),
        padding: raw(4),
        ...sparcRegisters(8, WINDOW),
      }),
    },
    solaris: { general: general('prgregset_t', 8, `${WINDOW} ccr pc npc y asi fprs`) },
  },
};
