/** A scan can meet the signal frame of a handler that returned long ago. One that still runs leaves other signs. */
import type { Core, Thread } from '../model/core';
import type { FrameState, SavedContext, Walk } from '../model/frames';

const SAVED_PC_REACH = 2048n;
/** A dead signal frame survives only inside a large frame, the rest of which then shows as a gap beneath it. */
const MAX_HANDLER_FRAME = 512n;

function savedContextOf(
  { cpu, os, abi }: Core,
  walk: Walk,
  trampoline: FrameState,
  pc: bigint,
): SavedContext | undefined {
  for (let at = trampoline.sp; at < trampoline.sp + SAVED_PC_REACH; at += 4n) {
    if (walk.word(at, 4) !== BigInt.asUintN(32, pc)) continue;
    for (const kind of cpu.frames?.signalFrames?.[os?.name ?? ''] ?? []) {
      const context = kind.around?.(walk, at, cpu.pc, abi.littleEndian);
      if (context?.registers.get(cpu.pc) === pc) return context;
    }
  }
  return undefined;
}

/** @param widest The largest frame that was guessed between the trampoline and the last known one. */
export function isHandlerRunning(
  core: Core,
  walk: Walk,
  { blocked }: Thread,
  trampoline: FrameState,
  interrupted: FrameState,
  widest: bigint,
): boolean {
  // A thread is on a handler's own stack only while a handler runs.
  if (core.memory.regionAt(trampoline.sp) !== core.memory.regionAt(interrupted.sp)) return true;
  if (widest > MAX_HANDLER_FRAME) return false;
  const { infoAt, blocked: before } = savedContextOf(core, walk, trampoline, interrupted.pc) ?? {};
  if (blocked !== undefined && before !== undefined && (blocked & ~before) !== 0n) return true;
  const fault = core.cpu.savedFault?.(interrupted.registers);
  if (fault?.faultAddress !== undefined && fault.name === core.signal?.name) return true;
  return infoAt !== undefined && core.signal !== undefined && walk.word(infoAt, 4) === BigInt(core.signal.number);
}
