/** Finds a frame's caller among the words of the stack. A word that points at code may also be left over, or data. */
import { most } from '../bytes/sorted';
import { binaryAt, readCode } from '../model/core';
import { type FrameState, wasInterrupted } from '../model/frames';
import { callerByTable, lookupAddress } from './by-table';
import { codeWords } from './code-words';
import { isLikelyReturn } from './guess';
import { isAtFramePointer, looksLikeReturn } from './scan-without-code';
import { interruptedBy } from './signal-frames';
import type { Trail } from './trail';

/** A function pushes the registers that it preserves right beneath its return address. */
const MAX_PUSHED = 8n;
const MAX_CANDIDATES = 16;
/** How far into a function its jump to another is looked for. */
const MAX_FORWARDER_SIZE = 512;
/** A jump over less than this mostly stays within its function. */
const SHORT_JUMP = 128;
/** Whether a saved return address could be one, as far as the code before it shows. */
export function mayBeReturn({ core, walk }: Trail, frame: FrameState, value = frame.pc): boolean {
  return core.cpu.frames?.followsCall?.(walk, value) !== false || interruptedBy(core, walk, frame) !== undefined;
}

/** The frame pointer is still in its register, or else the function that was scanned through has pushed it. */
function withFramePointer({ core, walk, stack }: Trail, frame: FrameState, caller: FrameState): FrameState {
  const { framePointer = '', frames } = core.cpu;
  const candidates = [frame.registers.get(framePointer)];
  const lowest = most(frame.sp, caller.sp - MAX_PUSHED * walk.wordSize);
  for (let slot = caller.sp - 2n * walk.wordSize; slot >= lowest; slot -= walk.wordSize)
    candidates.push(walk.word(slot));
  const linked = candidates
    .flatMap((fp) =>
      fp === undefined || fp < caller.sp || fp > stack.end
        ? []
        : { ...caller, registers: new Map([[framePointer, fp]]) },
    )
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
  return typeof next !== 'object' || (walk.mayBeCode(next.pc - 1n) && mayBeReturn(trail, next));
}

/** The words from the frame's sp up to `before` that may be return addresses, each with where its call went. */
function* candidates(trail: Trail, frame: FrameState, before?: bigint): Generator<[FrameState, bigint?], void> {
  for (const word of codeWords(trail, frame, before)) {
    if (word.isTrampoline) {
      yield [word.caller];
      return;
    }
    const isLikely =
      word.followsCall ??
      (isAtFramePointer(trail, frame, word.caller) ||
        (isLikelyReturn(trail, frame, word.caller) ?? looksLikeReturn(trail, frame, word.caller)));
    const caller = isLikely && withFramePointer(trail, frame, word.caller);
    if (caller && fitsItsTable(trail, caller))
      yield [caller, trail.core.cpu.frames?.callTarget?.(trail.walk, word.value)];
  }
}

/** Whether the function at `start` may end by jumping to `callee`, itself or through one more. */
function jumpsOnTo(trail: Trail, start: bigint, callee: bigint, hops = 2): boolean {
  const { core, walk } = trail;
  const jumpTarget = core.cpu.frames?.jumpTarget;
  if (!jumpTarget) return false;
  const code = readCode(core, start, MAX_FORWARDER_SIZE);
  for (let at = 0; at < code.length; at++) {
    const offset = jumpTarget(code, at);
    if (offset === undefined || offset === 0) continue;
    const target = start + BigInt(offset);
    if (target !== callee && (hops === 1 || Math.abs(offset - at) < SHORT_JUMP || !walk.isCode(target))) continue;
    if (walk.functionStart(start + BigInt(at)) !== start) return false;
    if (target === callee || (walk.functionStart(target) === target && jumpsOnTo(trail, target, callee, hops - 1)))
      return true;
  }
  return false;
}

/** A call that leads to the very function that the frame is in beats a nearer one that may, and that one a call elsewhere. */
export function callerByScan(trail: Trail, frame: FrameState, before?: bigint): FrameState | undefined {
  const { core, walk } = trail;
  const callee = walk.functionStart(lookupAddress(frame));
  let nearest: FrameState | undefined;
  let indirect: FrameState | undefined;
  let count = 0;
  for (const [caller, target] of candidates(trail, frame, before)) {
    if (target !== undefined && callee !== undefined && (target === callee || jumpsOnTo(trail, target, callee))) {
      // A leaf has put nothing on the stack, so there is no room for a stale word.
      const isLeaf = wasInterrupted(frame) && caller.sp === frame.sp + walk.wordSize && !caller.isSpApproximate;
      return isLeaf && target === callee ? { ...caller, isDoubtful: false } : caller;
    }
    // A function that ends with a call is followed by another, but far more such words are pointers to that one.
    if (walk.functionStart(caller.pc) === caller.pc && callee !== undefined && !interruptedBy(core, walk, caller))
      continue;
    nearest ??= caller;
    if (callee === undefined || (count === 0 && target === undefined) || ++count > MAX_CANDIDATES) break;
    const isStub = target !== undefined && binaryAt(core, target)?.codeName(target)?.name.endsWith('@plt');
    if (core.cpu.frames?.jumpTarget && (target === undefined || isStub)) indirect ??= caller;
  }
  return indirect ?? nearest;
}
