import { type FrameRules, type FrameState, type SignalFrame, type Walk, wasInterrupted } from '../model/frames';
import { floatRegisters } from './float-registers';
import { signalFrame } from './frames';
import { registerNames } from './slots';

/** Where the signal trampoline of AIX keeps the interrupted pc and r1, by word size. Its code lies below all programs. */
const AIX_SIGNAL_FRAME = { 4: { pc: 104n, sp: 292n }, 8: { pc: 424n, sp: 168n } };
const AIX_PROGRAM_FLOOR = 0x1000_0000n;

const aixSignalFrame: SignalFrame = {
  read(walk, trampoline, trampolineSp) {
    if (trampoline === 0n || trampoline >= AIX_PROGRAM_FLOOR) return undefined;
    const offsets = AIX_SIGNAL_FRAME[walk.wordSize === 8n ? 8 : 4];
    const [pc, r1] = [walk.word(trampolineSp + offsets.pc), walk.word(trampolineSp + offsets.sp)];
    return pc !== undefined && r1 !== undefined && r1 > trampolineSp ? new Map(Object.entries({ pc, r1 })) : undefined;
  },
};

const SAVED = { unit: 4, isPointer: true, registers: 'r0..r31 pc msr - ctr lr' };
const [SIGRETURN, RT_SIGRETURN, SYSTEM_CALL, POP_128] = [0x38000077, 0x380000ac, 0x44000002, 0x38210080];
const LINUX_SIGNAL_FRAMES = {
  4: [
    signalFrame({ ...SAVED, code: [SIGRETURN, SYSTEM_CALL], at: 0x5c }),
    signalFrame({ ...SAVED, code: [RT_SIGRETURN, SYSTEM_CALL], at: 0x100 }),
  ],
  // The registers follow a pointer to themselves. QEMU puts them 16 bytes higher than the kernel does.
  8: [
    [POP_128, RT_SIGRETURN, SYSTEM_CALL],
    [RT_SIGRETURN, SYSTEM_CALL],
  ].flatMap((code) =>
    [0x168, 0x178].map((at) =>
      signalFrame({ ...SAVED, code, at, isPointer: false, check: (walk, start) => walk.word(start - 8n) === start }),
    ),
  ),
};

/** The word at sp is the caller's sp, and a function saves its return address in its caller's frame. */
function backChained(walk: Walk, from: bigint): FrameState | undefined {
  const sp = walk.word(from);
  if (sp === undefined || sp <= from) return undefined;
  const isSystemV = walk.os !== 'aix' && walk.wordSize === 4n;
  const pc = walk.word(sp + (isSystemV ? 1n : 2n) * walk.wordSize);
  return pc === undefined ? undefined : { pc, sp, trust: 'frame-pointer', registers: new Map() };
}

/** A leaf has its return address only in lr. Without a traceback table, that cannot be told from a stale lr. */
function callerInLinkRegister(walk: Walk, { pc, sp, registers }: FrameState): FrameState | undefined {
  const lr = registers.get('lr');
  const chained = backChained(walk, sp);
  if (lr === undefined || !walk.mayBeCode(lr)) return undefined;
  const caller: FrameState = { pc: lr, sp, trust: 'link-register', registers: new Map() };
  if (!walk.mayBeCode(pc)) return { ...caller, registers: new Map(registers) };

  const shape = walk.functionAt(pc);
  if (shape && !shape.hasFrame) return caller;
  if (shape) return shape.savesReturnAddress ? undefined : { ...caller, sp: chained?.sp ?? sp };

  const start = walk.functionStart(pc);
  const isOwn = start !== undefined && start === walk.functionStart(lr);
  if (isOwn || lr === chained?.pc) return undefined;
  // A leaf that made a frame leaves the slot for its return address empty.
  return { ...caller, sp: chained?.pc === 0n ? chained.sp : sp, isDoubtful: true };
}

function chained(walk: Walk, frame: FrameState): FrameState | undefined {
  const caller = (wasInterrupted(frame) && callerInLinkRegister(walk, frame)) || backChained(walk, frame.sp);
  const isTrampoline = caller && walk.os === 'aix' && aixSignalFrame.read(walk, caller.pc, caller.sp);
  return caller && (isTrampoline || walk.mayBeCode(caller.pc)) ? caller : undefined;
}

/** A scalar lies in the upper half of a vector register, and always as a double. */
const scalarIn = (name: string) => ({ widensFloats: true, within: { names: [name], size: 8, shift: 64 } });
const altivec = (index: number, name: string) => ({
  ...scalarIn(name),
  savedSize: 16,
  savedAs: [77 + index, 1124 + index],
});

/** The ABI's numbers are the higher ones. Clang, and `.eh_frame`, have GCC's own. */
const floats = floatRegisters(
  [
    [32, 'f0..f31', (index) => scalarIn(`vs${index}`)],
    [66, 'ctr'],
    [77, 'vr0..vr31', altivec],
    [109, 'ctr'],
    [1124, 'vr0..vr31', altivec],
  ],
  'f14..f31 vr20..vr31',
);

export function powerFrames(wordSize: 4 | 8): FrameRules {
  return {
    numbered: registerNames('r0..r31'),
    floats,
    // Clang 16 gives the low word of a 64-bit register the number of an SPE register.
    renumbered: (number) => (wordSize === 8 && number >= 1200 && number < 1232 ? number - 1200 : number),
    preserved: registerNames('r13..r31'),
    link: 'lr',
    chained,
    isAlwaysChained: true,
    signalFrames: { linux: LINUX_SIGNAL_FRAMES[wordSize], aix: [aixSignalFrame] },
  };
}
