/** Walks a thread's stack, taking for each frame the best way that there is to its caller. */
import { withCommas } from '../bytes/notation';
import { contains, most } from '../bytes/sorted';
import type { Core, Thread } from '../model/core';
import { frameAddress } from '../model/cpu';
import { type FrameState, wasInterrupted } from '../model/frames';
import { stackExtent } from '../model/stack-extent';
import { callerByTable, NULL_RETURN, OUTERMOST } from './by-table';
import { isArgumentCount } from './code-words';
import { isOutermost } from './outermost';
import { isHandlerRunning } from './running-handler';
import { interruptedBy } from './signal-frames';
import { whyNoCaller, whyNullReturn } from './stop-reason';
import type { Trail } from './trail';
import { walkOf } from './walk';
import { callerWithoutTable } from './without-table';

const MAX_FRAMES = 1_000_000;
const MAX_STACKS = 256;

/** The caller, or why there is none where there should be one. */
function callerOf(trail: Trail, frame: FrameState, callee?: FrameState): FrameState | string | undefined {
  const { core, walk } = trail;
  const interrupted = interruptedBy(core, walk, frame);
  if (interrupted) return interrupted;
  if (isOutermost(core, frame)) return undefined;
  const byTable = callerByTable(core, walk, frame);
  if (byTable === OUTERMOST) return undefined;
  if (byTable === NULL_RETURN) return whyNullReturn(trail, frame);
  // The table of start-up code that is written in C takes argc for a return address.
  if (byTable && !walk.isCode(byTable.pc - 1n) && isArgumentCount(trail, byTable.sp - walk.wordSize)) return undefined;
  // From an sp that is only approximate, a table can lead anywhere.
  const isSound = byTable && (!frame.isSpApproximate || walk.isCode(byTable.pc - 1n));
  return isSound ? byTable : (callerWithoutTable(trail, frame, callee) ?? whyNoCaller(trail, frame));
}

/** Gives pc and sp their registers, and drops the return address from the one that it was recovered into. */
function completed(core: Core, frame: FrameState, callee: FrameState): FrameState {
  if (wasInterrupted(frame)) return frame;
  // Most ways to a caller make a map of their own. A leaf's caller can share the thread's, which must not change.
  if (frame.registers === callee.registers)
    return completed(core, { ...frame, registers: new Map(frame.registers) }, callee);
  const { cpu } = core;
  const registers = (frame.registers as Map<string, bigint>).set(cpu.pc, frame.pc);
  registers.delete(cpu.frames?.link ?? '');
  if (frame.trust !== 'cfi' && !cpu.frameAt) registers.set(cpu.sp, frame.sp);
  return frame;
}

/** A guess taints all that is reached from it. */
function restsOnGuess({ core, walk }: Trail, caller: FrameState, frame: FrameState, callee?: FrameState): boolean {
  // The link register changes no frame pointer, so the chain goes on from the frame before it.
  const from = frame.trust === 'link-register' && caller.trust === 'frame-pointer' ? callee : frame;
  return from?.isDoubtful || (!walk.isCode(caller.pc - 1n) && !interruptedBy(core, walk, caller));
}

/** Yields the physical frames, innermost first. If the walk had to be stopped, returns why. */
export function* unwind(core: Core, thread: Thread): Generator<FrameState, string | undefined> {
  const sp = frameAddress(core.cpu, thread);
  if (thread.pc === undefined || sp === undefined) return undefined;
  const registers = core.cpu.frames?.savesInFloats
    ? new Map([...thread.registers().map(({ name, value }) => [name, value] as const), ...thread.values])
    : thread.values;
  let frame: FrameState = { pc: thread.pc, sp, trust: 'context', registers };
  let trail: Trail = { core, walk: walkOf(core), stack: stackExtent(core, thread), top: frame, registers };
  const jumps = new Set<bigint>();
  let callee: FrameState | undefined;
  let pcsAtThisSp = [frame.pc];
  let widestGuess = 0n;

  for (let count = 1; count <= MAX_FRAMES; count++) {
    yield frame;
    const caller = callerOf(trail, frame, callee);
    if (typeof caller !== 'object') return caller;
    const isAbove = caller.sp > frame.sp && caller.sp <= trail.stack.end;
    if (caller.sp === frame.sp) {
      if (pcsAtThisSp.includes(caller.pc) || pcsAtThisSp.length > 2) return 'The next frame would repeat this one.';
    } else if (!isAbove || wasInterrupted(caller)) {
      // A signal can come from any stack, and a table can describe a switch of stacks. Nothing else leaves one.
      const stack = stackExtent(core, caller);
      const isExact = caller.trust === 'cfi' || core.cpu.frames?.isChainedByCpu;
      const isSwitch = isExact && !contains(trail.stack, caller.sp) && contains(stack, caller.sp);
      if (!isSwitch && !wasInterrupted(caller))
        return 'The next frame would not lie above this one: the stack is damaged.';
      if (jumps.has(caller.sp) || jumps.size >= MAX_STACKS) return 'The frames beyond this one form a loop.';
      if (!isAbove) jumps.add(caller.sp);
      trail = { ...trail, stack, top: caller };
    }
    pcsAtThisSp = caller.sp === frame.sp ? [...pcsAtThisSp, caller.pc] : [caller.pc];
    // The frame that a running handler interrupted is a fact again.
    const isDoubtful: boolean | undefined = wasInterrupted(caller)
      ? frame.isDoubtful && !isHandlerRunning(core, trail.walk, thread, frame, caller, widestGuess)
      : caller.isDoubtful || restsOnGuess(trail, caller, frame, callee);
    widestGuess = isDoubtful ? most(widestGuess, caller.sp - frame.sp) : 0n;
    [callee, frame] = [frame, completed(core, isDoubtful ? { ...caller, isDoubtful } : caller, frame)];
  }
  return `The walk was stopped at ${withCommas(MAX_FRAMES)} frames.`;
}
