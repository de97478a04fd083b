import type { Extent } from '../bytes/sorted';
import type { FunctionShape } from './binary';

export type Trust = 'context' | 'cfi' | 'signal-frame' | 'frame-pointer' | 'link-register' | 'scan';

export type RegisterValues = ReadonlyMap<string, bigint>;

export interface FrameState {
  /** In a frame that made a call, the return address. */
  readonly pc: bigint;
  /** Where the frame begins on the stack. */
  readonly sp: bigint;
  readonly trust: Trust;
  /** Those whose value in this frame is known, by name. */
  readonly registers: RegisterValues;
  /** Set when the frame rests on a guess, was reached from one that does, or has a pc that is not known to be code. */
  readonly isDoubtful?: boolean;
  /** Set when `sp` is only a lower bound. */
  readonly isSpApproximate?: boolean;
}

/** Such a frame stopped at any instruction, and has all its registers. Any other stopped at a call. */
export function wasInterrupted({ trust }: Pick<FrameState, 'trust'>): boolean {
  return trust === 'context' || trust === 'signal-frame';
}

/** What a CPU's frame rules may ask. Each answer is missing when neither the core nor a binary has it. */
export interface Walk {
  readonly os?: string;
  /** Of a saved register. */
  readonly wordSize: bigint;
  word(address: bigint, size?: number): bigint | undefined;
  /** An instruction, or part of one. */
  code(address: bigint, size: number): number | undefined;
  /** Where a saved return address leads, without the bits that say something else. */
  returnTarget(value: bigint): bigint;
  isCode(address: bigint): boolean;
  /** Also where the core leaves the question open. */
  mayBeCode(address: bigint): boolean;
  functionAt(address: bigint): FunctionShape | undefined;
  functionStart(address: bigint): bigint | undefined;
}

/** What the kernel left on a stack for a handler. */
export interface SavedContext {
  readonly registers: RegisterValues;
  /** Holds all of these. */
  readonly extent: Extent;
  /** Where a siginfo would lie. Most kernels fill it only for a handler that asked for one. */
  readonly infoAt?: bigint;
  /** The first 32 of the signals that were blocked before. Bit 0 is signal 1. */
  readonly blocked?: bigint;
}

export interface SignalFrame {
  /** The interrupted registers, if `pc` is in this kind of trampoline, and its frame is at `sp`. */
  read(walk: Walk, pc: bigint, sp: bigint): RegisterValues | undefined;
  /** Set when it checks the saved state itself, so that it can be tried where sp is not known exactly. */
  readonly checksItself?: boolean;
  /** The frame of this kind in which the low 32 bits of the saved `register` would lie at `address`. */
  around?(walk: Walk, address: bigint, register: string, littleEndian: boolean): SavedContext | undefined;
}

/** A register that holds variables but takes no part in unwinding: a floating-point or vector one, as a rule. */
export interface FloatRegister {
  readonly name: string;
  /** Set when a function leaves it as it found it. */
  readonly isPreserved: boolean;
  /** How many bytes a function saves, if not a double's. */
  readonly savedSize?: number;
  /** The numbers under which an unwind table may tell of those bytes, if there are several. */
  readonly savedAs?: readonly number[];
  /** The wider registers that it is a part of, widest first. A compiler names them by that part. */
  readonly within?: { readonly names: readonly string[]; readonly size: number; readonly shift?: number };
  /** The register that has the upper half of a float whose lower half this one has. */
  readonly upperHalf?: string;
  /** Where Linux saved it for a handler that returns with this sp. */
  readonly inSignalFrame?: (walk: Walk, sp: bigint) => { address: bigint; size: number } | undefined;
  /** Set when it holds every float in its own format. */
  readonly widensFloats?: boolean;
  /** Set when a smaller value lies in its high bits. */
  readonly isLeftAligned?: boolean;
}

/** A CPU's calling convention, as far as unwinding needs it. */
export interface FrameRules {
  /** Register names by DWARF number. */
  readonly numbered?: readonly string[];
  readonly floats?: ReadonlyMap<number, FloatRegister>;
  /** Set when a leaf may save general registers in floating-point ones, which `numbered` then has. */
  readonly savesInFloats?: boolean;
  /** Numbers that a compiler uses in place of others. */
  readonly renumbered?: (number: number) => number;
  /** Further names by DWARF number, of registers that are the same in every frame and thread. */
  readonly unchanging?: Readonly<Partial<Record<number, string>>>;
  /** The registers that a function leaves as it found them. */
  readonly preserved?: readonly string[];
  /** Where a call puts the return address, if not on the stack. */
  readonly link?: string;
  /** Where registers are wider than pointers. */
  readonly wordSize?: number;
  /** How far above the caller's sp the CFA lies. */
  readonly cfaAboveSp?: bigint;
  readonly hasRegisterWindows?: boolean;
  /** What the caller's sp is a multiple of, on a CPU whose calls push the return address. */
  readonly callAlignment?: bigint;
  /** What the end of a saved return address is a multiple of, where it is always the top word of its frame. */
  readonly returnSlotAlignment?: bigint;
  /** The register that points at a thread's own data, which lies just above its stack. */
  readonly threadPointer?: string;
  /** The register that says which bits of a return address are a signature, on a CPU that signs them. */
  readonly signatureMask?: string;
  readonly returnTarget?: (value: bigint) => bigint;
  /** Whether a call lies just before where a saved return address leads. Nothing, without the code. */
  readonly followsCall?: (walk: Walk, value: bigint) => boolean | undefined;
  /** Where that call went, if the instruction itself says. */
  readonly callTarget?: (walk: Walk, value: bigint) => bigint | undefined;
  /** Where in some code a jump at `at` would lead, if one that says so itself begins there. */
  readonly jumpTarget?: (code: Uint8Array, at: number) => number | undefined;
  /** The caller by the chain of frame pointers. */
  readonly chained?: (walk: Walk, frame: FrameState) => FrameState | undefined;
  /** Set when every function keeps the chain, so that there is nothing to scan for. */
  readonly isAlwaysChained?: boolean;
  /** Set when the CPU itself keeps it. It can then lead to another stack, and tables say less than it does. */
  readonly isChainedByCpu?: boolean;
  /** By the system's name. */
  readonly signalFrames?: Readonly<Partial<Record<string, readonly SignalFrame[]>>>;
  readonly argumentsOf?: (walk: Walk, frame: FrameState) => bigint[] | undefined;
  /** What a walk on this CPU cannot see, whatever files it has. */
  readonly limit?: string;
}
