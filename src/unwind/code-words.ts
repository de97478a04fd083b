/** The words of a stack that point at code. Each is a return address, or is left over, or is data. */
import { least, most } from '../bytes/sorted';
import type { FrameState } from '../model/frames';
import { interruptedBy } from './signal-frames';
import type { Trail } from './trail';

/** No frame is taken to be larger than a whole stack usually is. */
const MAX_FRAME_SIZE = 8n << 20n;
/** Where code begins at address 0, a smaller word is still far more likely to be a count. */
const SMALLEST_RETURN = 4096n;
const SAVED_CONTEXT_REACH = 2048n;

/** Above argc lie only the process's arguments, and the auxiliary vector with its addresses of code. */
function isArgumentVector({ core, walk }: Trail, slot: bigint, value: bigint): boolean {
  const { argv, environment, environmentOverwritten } = core.process;
  if (value !== argv?.[0]?.address) return false;
  const after = (count: number): bigint | undefined => walk.word(slot + BigInt(argv.length + count) * walk.wordSize);
  const before = walk.word(slot - walk.wordSize);
  return (
    (before === BigInt(argv.length) || before === slot) &&
    after(0) === 0n &&
    (environmentOverwritten || after(1) === (environment?.[0]?.address ?? 0n))
  );
}

export function isArgumentCount({ core, walk }: Trail, slot: bigint): boolean {
  const { argv } = core.process;
  return (
    argv !== undefined &&
    walk.word(slot) === BigInt(argv.length) &&
    walk.word(slot + walk.wordSize) === argv[0]?.address
  );
}

/** A thread that dumps itself saves its sp and pc side by side on its stack. Copies of that pc do follow a call. */
function isLeftBySavingContext({ walk, top }: Trail, slot: bigint, pc: bigint): boolean {
  const end = top.sp + SAVED_CONTEXT_REACH;
  if (pc !== top.pc || slot >= end) return false;
  for (let saved = top.sp; saved < end; saved += walk.wordSize) {
    if (walk.word(saved) === top.sp && walk.word(saved + walk.wordSize) === pc) return true;
  }
  return false;
}

export interface CodeWord {
  /** The frame that the word would return to. */
  readonly caller: FrameState;
  /** Set when a signal frame follows. No word beyond that is given. */
  readonly isTrampoline?: boolean;
  /** Whether a call lies before where it points. Those where none does are left out, so this is unset without the code. */
  readonly followsCall?: true;
  readonly value: bigint;
}

/** From the frame's sp up to `before`. */
export function* codeWords(trail: Trail, frame: FrameState, before?: bigint): Generator<CodeWord, void> {
  const { core, walk, stack } = trail;
  const { link, followsCall: isAfterCall, threadPointer = '', cfaAboveSp = 0n } = core.cpu.frames ?? {};
  const threadData = trail.registers.get(threadPointer) ?? 0n;
  // On S/390 a frame begins with the room in which its callee saved registers, and so a copy of its own pc.
  const start = most(frame.sp + (frame.trust === 'cfi' ? cfaAboveSp : 0n), stack.start);
  const end = least(least(before ?? stack.end, start + MAX_FRAME_SIZE), threadData > start ? threadData : stack.end);
  const isStack = !walk.isCode(start);
  // A function that was found through the link register may have saved that as well.
  let duplicate = frame.trust === 'link-register' ? frame.pc : undefined;

  for (let slot = start; slot + walk.wordSize <= end; slot += walk.wordSize) {
    const value = walk.word(slot);
    if (value === undefined) return;
    if (value < SMALLEST_RETURN) continue;
    if (isArgumentVector(trail, slot, value)) return;
    // Most words that point anywhere point into the stack.
    if (value >= start && value < end && isStack) continue;
    const pc = walk.returnTarget(value);
    if (pc === 0n || !walk.isCode(pc - 1n) || isLeftBySavingContext(trail, slot, pc)) continue;
    if (pc === duplicate) {
      duplicate = undefined;
      continue;
    }
    const caller: FrameState = {
      pc,
      sp: slot + walk.wordSize,
      trust: 'scan',
      isDoubtful: true,
      registers: new Map(),
      isSpApproximate: link !== undefined,
    };
    if (interruptedBy(core, walk, caller)) {
      yield { caller, value, isTrampoline: true };
      return;
    }
    const followsCall = isAfterCall?.(walk, value);
    if (followsCall !== false) yield { caller, value, followsCall };
  }
}
