/** Ways to find a frame's caller that need no unwind tables. */
import type { FrameRules, FrameState, Walk } from '../model/frames';

/** The frame pointer points at the caller's, and the return address lies above that. */
export function* framePointerCallers(walk: Walk, innermost: FrameState): Generator<FrameState> {
  for (let { sp, fp } = innermost; fp !== undefined && fp >= sp && fp % 2n === 0n; ) {
    const pc = walk.stackWord(fp + walk.wordSize);
    if (pc === undefined || !walk.mayBeCode(pc)) return;
    sp = fp + 2n * walk.wordSize;
    fp = walk.stackWord(fp);
    yield { pc, sp, fp, trust: 'frame-pointer' };
  }
}

export const framePointerChain: FrameRules = {
  callers: framePointerCallers,
  limit: 'A function that keeps no frame pointer hides its caller, or ends the walk.',
};

/** Where the signal trampoline of AIX keeps the interrupted pc and r1, by word size. Its code lies below all programs. */
const AIX_SIGNAL_FRAME = { 4: { pc: 104n, sp: 292n }, 8: { pc: 424n, sp: 168n } };
const AIX_PROGRAM_FLOOR = 0x1000_0000n;

function interruptedFrame(walk: Walk, trampolineSp: bigint): FrameState | undefined {
  const offsets = AIX_SIGNAL_FRAME[walk.wordSize === 8n ? 8 : 4];
  const pc = walk.stackWord(trampolineSp + offsets.pc);
  const sp = walk.stackWord(trampolineSp + offsets.sp);
  return pc !== undefined && sp !== undefined && sp > trampolineSp ? { pc, sp, trust: 'signal-frame' } : undefined;
}

/** The word at sp is the caller's sp, and a function saves its return address in its caller's frame. */
function chainedFrame(walk: Walk, from: bigint): FrameState | undefined {
  const sp = walk.stackWord(from);
  if (sp === undefined || sp <= from) return undefined;
  const isSystemV = walk.os !== 'aix' && walk.wordSize === 4n;
  const pc = walk.stackWord(sp + (isSystemV ? 1n : 2n) * walk.wordSize);
  return pc === undefined ? undefined : { pc, sp, trust: 'frame-pointer' };
}

/** A leaf has its return address only in lr. Without a traceback table, that cannot be told from a stale lr. */
function callerInLinkRegister(walk: Walk, { pc, sp }: FrameState): FrameState | undefined {
  const lr = walk.register('lr');
  const chained = chainedFrame(walk, sp);
  if (lr === undefined || !walk.mayBeCode(lr)) return undefined;
  const caller: FrameState = { pc: lr, sp, trust: 'link-register' };
  if (!walk.mayBeCode(pc)) return caller;

  const shape = walk.functionAt(pc);
  if (shape && !shape.hasFrame) return caller;
  if (shape) return shape.savesReturnAddress ? undefined : { ...caller, sp: chained?.sp ?? sp };

  const start = walk.functionStart(pc);
  const isOwn = start !== undefined && start === walk.functionStart(lr);
  if (isOwn || lr === chained?.pc) return undefined;
  // A leaf that made a frame leaves the slot for its return address empty.
  return { ...caller, sp: chained?.pc === 0n ? chained.sp : sp, isDoubtful: true };
}

function* backChainCallers(walk: Walk, innermost: FrameState): Generator<FrameState> {
  let frame = callerInLinkRegister(walk, innermost) ?? innermost;
  if (frame !== innermost) yield frame;
  for (let next = chainedFrame(walk, frame.sp); next; next = chainedFrame(walk, frame.sp)) {
    const isTrampoline = walk.os === 'aix' && next.pc > 0n && next.pc < AIX_PROGRAM_FLOOR;
    const interrupted = isTrampoline ? interruptedFrame(walk, next.sp) : undefined;
    if (!interrupted && !walk.mayBeCode(next.pc)) return;
    yield next;
    if (interrupted) yield interrupted;
    frame = interrupted ?? next;
  }
}

export const backChain: FrameRules = {
  callers: backChainCallers,
  limit: 'A caller taken from lr alone may be left over from an earlier call; it is then marked as possible.',
};
