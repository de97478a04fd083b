import type { Core } from '../model/core';
import { asAddress } from '../model/cpu';
import type { FrameState, Walk } from '../model/frames';

/** How far above an approximate sp a handler's own frame is taken to reach. */
const MAX_HANDLER_FRAME = 8192n;

/** The frame that a signal interrupted, if `frame` is the trampoline that its handler returns to. */
export function interruptedBy(
  { cpu, abi, os }: Core,
  walk: Walk,
  frame: Pick<FrameState, 'pc' | 'sp' | 'isSpApproximate'>,
): FrameState | undefined {
  for (const { read, checksItself } of cpu.frames?.signalFrames?.[os?.name ?? ''] ?? []) {
    const isSearched = frame.isSpApproximate && checksItself && walk.code(frame.pc, 1) !== undefined;
    const last = isSearched && !cpu.frames?.followsCall?.(walk, frame.pc) ? frame.sp + MAX_HANDLER_FRAME : frame.sp;
    for (let at = frame.sp; at <= last; at += walk.wordSize) {
      const registers = read(walk, frame.pc, at);
      const [pc, sp] = [registers?.get(cpu.pc), registers?.get(cpu.sp)];
      if (!registers || pc === undefined || sp === undefined) continue;
      return {
        pc: asAddress(cpu, abi.wordSize, pc),
        sp: asAddress(cpu, abi.wordSize, sp),
        trust: 'signal-frame',
        registers,
      };
    }
  }
  return undefined;
}
