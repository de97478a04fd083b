/** Finds a frame's caller among the words of the stack. A word that points at code may also be left over, or data. */
import { type Extent, least, most } from '../bytes/sorted';
import type { Core } from '../model/core';
import type { FrameState, RegisterValues, Walk } from '../model/frames';
import { callerByTable, lookupAddress, OUTERMOST } from './by-table';
import { looksLikeReturn } from './scan-without-code';
import { interruptedBy } from './signal-frames';

/** One thread's walk, on the stack that it has reached. */
export interface Trail {
  readonly core: Core;
  readonly walk: Walk;
  readonly stack: Extent;
  /** The frame at which the walk came to this stack, or past a signal. */
  readonly top: FrameState;

  /** The thread's own. */
  readonly registers: RegisterValues;
}

/** No frame is taken to be larger than a whole stack usually is. */
const MAX_FRAME_SIZE = 8n << 20n;
/** A function pushes the registers that it preserves right beneath its return address. */
const MAX_PUSHED = 8n;
const MAX_CANDIDATES = 16;
/** Where code begins at address 0, a smaller word is still far more likely to be a count. */
const SMALLEST_RETURN = 4096n;
const SAVED_CONTEXT_REACH = 2048n;

/** Whether a saved return address could be one, as far as the code before it shows. */
export function mayBeReturn({ core, walk }: Trail, frame: FrameState, value = frame.pc): boolean {
  return core.cpu.frames?.followsCall?.(walk, value) !== false || interruptedBy(core, walk, frame) !== undefined;
}

/** Above argc lie only the process's arguments, and the auxiliary vector with its addresses of code. */
function isArgumentVector({ core, walk }: Trail, slot: bigint, value: bigint): boolean {
  const { argv, environment } = core.process;
  if (value !== argv?.[0]?.address) return false;
  const after = (count: number): bigint | undefined => walk.word(slot + BigInt(argv.length + count) * walk.wordSize);
  const before = walk.word(slot - walk.wordSize);
  return (
    (before === BigInt(argv.length) || before === slot) &&
    after(0) === 0n &&
    after(1) === (environment?.[0]?.address ?? 0n)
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

/** The frame pointer is still in its register, or else the function that was scanned through has pushed it. */
function withFramePointer({ core, walk }: Trail, frame: FrameState, caller: FrameState): FrameState {
  const { framePointer = '', frames } = core.cpu;
  const candidates = [frame.registers.get(framePointer)];
  const lowest = most(frame.sp, caller.sp - MAX_PUSHED * walk.wordSize);
  for (let slot = caller.sp - 2n * walk.wordSize; slot >= lowest; slot -= walk.wordSize)
    candidates.push(walk.word(slot));
  const linked = candidates
    .flatMap((fp) => (fp === undefined ? [] : { ...caller, registers: new Map([[framePointer, fp]]) }))
    .find((candidate) => frames?.chained?.(walk, candidate));
  return linked ?? caller;
}

/** Where a candidate's own function has a table, the table must lead on to code. */
function fitsItsTable(trail: Trail, caller: FrameState): boolean {
  const { core, walk } = trail;
  if (caller.isSpApproximate) return true;
  const next = callerByTable(core, walk, {
    ...caller,
    registers: new Map(caller.registers).set(core.cpu.sp, caller.sp),
  });
  return next === undefined || next === OUTERMOST || (walk.mayBeCode(next.pc - 1n) && mayBeReturn(trail, next));
}

/** The words from the frame's sp up to `before` that may be return addresses, each with where its call went. */
function* candidates(trail: Trail, frame: FrameState, before?: bigint): Generator<[FrameState, bigint?], void> {
  const { core, walk, stack } = trail;
  const { link, followsCall, callTarget, threadPointer = '' } = core.cpu.frames ?? {};
  const threadData = trail.registers.get(threadPointer) ?? 0n;
  const start = most(frame.sp, stack.start);
  const end = least(least(before ?? stack.end, start + MAX_FRAME_SIZE), threadData > start ? threadData : stack.end);
  // A function that was found through the link register may have saved that as well.
  let duplicate = frame.trust === 'link-register' ? frame.pc : undefined;

  for (let slot = start; slot + walk.wordSize <= end; slot += walk.wordSize) {
    const value = walk.word(slot);
    if (value === undefined || isArgumentVector(trail, slot, value)) return;
    const pc = value < SMALLEST_RETURN ? 0n : walk.returnTarget(value);
    if (pc === 0n || !walk.isCode(pc - 1n) || isLeftBySavingContext(trail, slot, pc)) continue;
    if (pc === duplicate) {
      duplicate = undefined;
      continue;
    }
    const found: FrameState = {
      pc,
      sp: slot + walk.wordSize,
      trust: 'scan',
      isDoubtful: true,
      registers: new Map(),
      isSpApproximate: link !== undefined,
    };
    if (interruptedBy(core, walk, found)) {
      yield [found];
      return;
    }
    const caller = withFramePointer(trail, frame, found);
    if ((followsCall?.(walk, value) ?? looksLikeReturn(trail, frame, caller)) && fitsItsTable(trail, caller))
      yield [caller, callTarget?.(walk, value)];
  }
}

/** A call to the very function that the frame is in beats a nearer one that went elsewhere. */
export function callerByScan(trail: Trail, frame: FrameState, before?: bigint): FrameState | undefined {
  const { walk } = trail;
  const callee = walk.functionStart(lookupAddress(frame));
  let nearest: FrameState | undefined;
  let count = 0;
  for (const [caller, target] of candidates(trail, frame, before)) {
    if (target !== undefined && target === callee) return caller;
    // A function that ends with a call is followed by another, but far more such words are pointers to that one.
    if (walk.functionStart(caller.pc) === caller.pc && callee !== undefined && !interruptedBy(trail.core, walk, caller))
      continue;
    nearest ??= caller;
    if (callee === undefined || (count === 0 && target === undefined) || ++count > MAX_CANDIDATES) break;
  }
  return nearest;
}
