/** Parts from which a CPU's file makes its frame rules. */
import type { FrameRules, SavedContext, SignalFrame, Walk } from '../model/frames';
import { registerNames } from './slots';

interface FrameRecord {
  readonly framePointer: string;
  /** In words from where the frame pointer points: the caller's frame pointer. The return address is next above. */
  readonly at?: bigint;
  /** Set where the record can lie anywhere in its frame, and not only at the top. */
  readonly floats?: boolean;
}

export function framePointerChain({ framePointer, at = 0n, floats }: FrameRecord): NonNullable<FrameRules['chained']> {
  return (walk, frame) => {
    const fp = frame.registers.get(framePointer);
    const record = fp === undefined ? -1n : fp + at * walk.wordSize;
    if (record < frame.sp || record % 2n !== 0n) return undefined;
    const [callersFp, value] = [walk.word(record), walk.word(record + walk.wordSize)];
    if (callersFp === undefined || value === undefined) return undefined;
    const pc = walk.returnTarget(value);
    const registers = new Map([[framePointer, callersFp]]);
    return walk.mayBeCode(pc)
      ? { pc, sp: record + 2n * walk.wordSize, trust: 'frame-pointer', registers, isSpApproximate: floats }
      : undefined;
  };
}

/** An instruction of `size` bytes whose bits under `mask` equal `bits`. */
export type Pattern = readonly [size: number, mask: number, bits: number];

/** For calls that end `gap` bytes before their return address, which is where a delay slot lies. */
export function callsLike(patterns: readonly Pattern[], gap = 0): NonNullable<FrameRules['followsCall']> {
  return (walk, value) => {
    const codes = patterns.map(([size]) => walk.code(walk.returnTarget(value) - BigInt(size + gap), size));
    if (codes.every((code) => code === undefined)) return undefined;
    return patterns.some(([, mask, bits], index) => ((codes[index] ?? ~bits) & mask) >>> 0 === bits);
  };
}

const AROUND_REGISTERS = 384n;

interface SignalFrameLayout {
  /** The trampoline's instructions, each `unit` bytes long. */
  readonly code: readonly number[];
  readonly unit: number;
  /** From the trampoline's sp to the saved registers, or with `isPointer` to their address. */
  readonly at: number;
  readonly isPointer?: boolean;
  /** In order, with `-` for a slot that is of no use. */
  readonly registers: string;
  readonly slotSize?: number;
  /** From the saved registers to the siginfo, and to the word that has the mask's first signals. */
  readonly info?: number;
  readonly mask?: number;
  /** Whether these are saved registers at all. With it, the trampoline's code need not be at hand. */
  readonly check?: (walk: Walk, start: bigint) => boolean;
}

/** What the kernel leaves on the stack for a signal handler, known by the code that the handler returns to. */
export function signalFrame(layout: SignalFrameLayout): SignalFrame {
  const { code, unit, at, isPointer, registers, slotSize, check, info, mask } = layout;

  function savedAt(walk: Walk, start: bigint): Map<string, bigint> | undefined {
    if (check?.(walk, start) === false) return undefined;
    const size = slotSize ?? Number(walk.wordSize);
    const saved = new Map<string, bigint>();
    registerNames(registers).forEach((name, index) => {
      const value = name === '-' ? undefined : walk.word(start + BigInt(index * size), size);
      if (value !== undefined) saved.set(name, value);
    });
    return saved;
  }

  function read(walk: Walk, pc: bigint, sp: bigint): Map<string, bigint> | undefined {
    const first = walk.code(pc, unit);
    const isUnknown = check !== undefined && first === undefined;
    if (
      !isUnknown &&
      (first !== code[0] || !code.every((each, index) => walk.code(pc + BigInt(index * unit), unit) === each))
    )
      return undefined;
    const start = isPointer ? walk.word(sp + BigInt(at)) : sp + BigInt(at);
    return start === undefined ? undefined : savedAt(walk, start);
  }

  function around(walk: Walk, address: bigint, register: string, littleEndian: boolean): SavedContext | undefined {
    const size = slotSize ?? Number(walk.wordSize);
    const start = address - BigInt(registerNames(registers).indexOf(register) * size + (littleEndian ? 0 : size - 4));
    const saved = savedAt(walk, start);
    const blocked = mask === undefined ? undefined : walk.word(start + BigInt(mask));
    return (
      saved && {
        registers: saved,
        extent: { start: start - AROUND_REGISTERS, end: start + 2n * AROUND_REGISTERS },
        infoAt: info === undefined ? undefined : start + BigInt(info),
        blocked: blocked && BigInt.asUintN(32, blocked),
      }
    );
  }
  return { read, around, checksItself: check !== undefined };
}
