/** With no code to show a call, a return address is told from other words by where it lies and where it points. */

import { most } from '../bytes/sorted';
import { baseName } from '../bytes/text';
import { type Module, moduleAt } from '../model/core';
import { type FrameState, wasInterrupted } from '../model/frames';
import type { Trail } from './trail';

/** Compilers start functions at multiples of this when they optimise. */
const FUNCTION_ALIGNMENT = 16n;
/** A function that calls nothing outside its file may leave the stack unaligned. Such a frame is small. */
const MAX_UNALIGNED_FRAME = 256n;
const NEARBY = 1024n;
const THREAD_START_REACH = 8192n;

const VDSO = /^(\[vdso]|linux-(vdso|gate))/;
const DYNAMIC_LINKER = /^(ld(64)?[-.]|\[dynamic linker)/;

function isLinker(module: Module | undefined): boolean {
  return DYNAMIC_LINKER.test(baseName(module?.path ?? ''));
}

/** It starts a process on macOS, and keeps a second copy of the address that `main` returns to. */
export function isDyld(module: Module | undefined): boolean {
  return /^(dyld|libdyld\.dylib)$/.test(baseName(module?.path ?? ''));
}

/** A return address is stored once, by its call. A pointer to a function is passed around, and leaves copies. */
function hasCopies({ core, walk, top, stack }: Trail, { pc, sp }: FrameState, alignment: bigint): boolean {
  const link = core.cpu.frames?.link;
  if ([...top.registers].some(([name, value]) => value === pc && name !== link && name !== core.cpu.pc)) return true;
  for (let slot = most(stack.start, sp - NEARBY); slot < sp + NEARBY; slot += walk.wordSize) {
    if ((slot + walk.wordSize - sp) % alignment !== 0n && walk.word(slot) === pc) return true;
  }
  return false;
}

/** The word above where the frame pointer leads is a return address, even if the caller kept no chain. */
export function isAtFramePointer({ core, walk }: Trail, frame: FrameState, caller: FrameState): boolean {
  const { framePointer = '', frames } = core.cpu;
  const isAligned = frames?.callAlignment !== undefined && caller.sp % frames.callAlignment === 0n;
  const isChained = walk.os !== 'windows' && !frames?.link && wasInterrupted(frame);
  return isAligned && isChained && frame.registers.get(framePointer) === caller.sp - 2n * walk.wordSize;
}

export function looksLikeReturn(trail: Trail, frame: FrameState, caller: FrameState): boolean {
  const { core, walk, top } = trail;
  const { callAlignment = walk.wordSize, threadPointer = '', returnSlotAlignment } = core.cpu.frames ?? {};
  const [from, to] = [moduleAt(core.modules, caller.pc - 1n), moduleAt(core.modules, frame.pc)];
  if (caller.pc === core.entry || caller.pc % BigInt(core.cpu.instructions?.alignment ?? 1) !== 0n) return false;
  if (returnSlotAlignment) return caller.sp % returnSlotAlignment === 0n;
  if (from && caller.pc - from.start < MAX_UNALIGNED_FRAME) return false;
  // Start-up and lazy binding leave the linker's addresses everywhere, and the vDSO calls only itself.
  if (from !== to && (VDSO.test(from?.path ?? '') || (isLinker(from) && !isLinker(moduleAt(core.modules, top.pc)))))
    return false;

  if (!from && core.listsAllModules && !core.hasCompleteMap) return false;
  // Where a module's tables share a mapping with its code, most aligned words that lead into it point at those.
  const region = core.memory.regionAt(caller.pc);
  const isMixed = from !== undefined && (region?.permissions === undefined || region.start === from.start);
  const isAligned = caller.pc % (from === to ? FUNCTION_ALIGNMENT : walk.wordSize) === 0n;
  if (isMixed && isAligned && caller.isSpApproximate !== true) return false;

  const mayBeFunction = caller.pc % FUNCTION_ALIGNMENT === 0n;
  // The function that starts a thread has its own address in its frame, just beneath the thread's data.
  const toThreadData = (trail.registers.get(threadPointer) ?? 0n) - caller.sp;
  if (
    mayBeFunction &&
    toThreadData > 0n &&
    toThreadData < THREAD_START_REACH &&
    caller.pc < frame.pc &&
    frame.pc - caller.pc < NEARBY
  )
    return false;
  if (caller.sp % callAlignment === 0n)
    return isDyld(from) || !((mayBeFunction || from !== to) && hasCopies(trail, caller, callAlignment));
  // Only the innermost few frames can be unaligned: whatever calls an aligned one must be aligned itself.
  const isAboveUnaligned =
    wasInterrupted(frame) || frame.sp % callAlignment !== 0n || frame.sp - top.sp <= MAX_UNALIGNED_FRAME;

  return isAboveUnaligned && from === to && !mayBeFunction && caller.sp - frame.sp <= MAX_UNALIGNED_FRAME;
}
