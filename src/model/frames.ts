import type { FunctionShape } from './binary';

export type Trust = 'context' | 'signal-frame' | 'frame-pointer' | 'link-register';

export interface FrameState {
  /** Past the innermost frame, the return address. */
  readonly pc: bigint;
  /** Where the frame begins on the stack. */
  readonly sp: bigint;
  readonly fp?: bigint;
  readonly trust: Trust;
  /** Set when the frame may be left over from an earlier call, or its pc is not known to be code. */
  readonly isDoubtful?: boolean;
}

/** What a CPU's frame rules may ask. Each answer is missing when neither the core nor a binary has it. */
export interface Walk {
  readonly os?: string;
  readonly wordSize: bigint;
  register(name: string): bigint | undefined;
  /** Only from this thread's stack. */
  stackWord(address: bigint): bigint | undefined;
  codeWord(address: bigint): bigint | undefined;
  mayBeCode(address: bigint): boolean;
  functionAt(address: bigint): FunctionShape | undefined;
  functionStart(address: bigint): bigint | undefined;
}

export interface FrameRules {
  /** Each must lie above the last, which is what ends a walk through a damaged stack. */
  callers(walk: Walk, innermost: FrameState): Iterable<FrameState>;
  argumentsOf?(walk: Walk, frame: FrameState): bigint[] | undefined;
  /** What this walk cannot see. */
  readonly limit: string;
}
