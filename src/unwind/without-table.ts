/** Finds a frame's caller where no table describes it: by the link register, the frame pointer, or a scan. */
import { contains } from '../bytes/sorted';
import { baseName } from '../bytes/text';
import { moduleAt } from '../model/core';
import { type FrameState, wasInterrupted } from '../model/frames';
import { lookupAddress, preservedOf } from './by-table';
import { codeWords } from './code-words';
import { isLikelyReturn } from './guess';
import { callerByScan, mayBeReturn } from './scan';
import { isDyld } from './scan-without-code';
import type { Trail } from './trail';

/** With no names to go by, a link register this close below pc is taken for a call that this function made. */
const OWN_CALL_DISTANCE = 256n;

/** A call to where there is no code has changed nothing but the return address. */
function callerOfBadCall(trail: Trail, frame: FrameState): FrameState | undefined {
  const { core, walk } = trail;
  const link = core.cpu.frames?.link;
  const value = link ? frame.registers.get(link) : walk.word(frame.sp);
  if (value === undefined) return undefined;
  const sp = link ? frame.sp : frame.sp + walk.wordSize;
  const { followsCall, callAlignment } = core.cpu.frames ?? {};
  // Without the code, alignment tells a call from a return to nowhere, which leaves sp a word further on.
  const isCall = link !== undefined || (followsCall?.(walk, value) ?? (callAlignment && sp % callAlignment === 0n));
  const caller: FrameState = {
    pc: walk.returnTarget(value),
    sp,
    isDoubtful: !isCall,
    trust: link ? 'link-register' : 'scan',
    registers: preservedOf(core, frame),
  };
  return walk.mayBeCode(caller.pc - 1n) && mayBeReturn(trail, caller, value) ? caller : undefined;
}

function callerInLinkRegister(
  trail: Trail,
  frame: FrameState,
  chained: FrameState | undefined,
): FrameState | undefined {
  const { walk } = trail;
  const caller = trail.core.cpu.frames?.link ? callerOfBadCall(trail, frame) : undefined;
  if (!caller || caller.pc === chained?.pc) return undefined;
  const start = walk.functionStart(frame.pc);
  const isOwn =
    start === undefined
      ? caller.pc <= frame.pc && frame.pc - caller.pc < OWN_CALL_DISTANCE
      : start === walk.functionStart(caller.pc - 1n);
  return isOwn ? undefined : { ...caller, isDoubtful: start !== frame.pc, isSpApproximate: start !== frame.pc };
}

/**
 * A frame pointer can belong to a function further out, past some that keep none. A module is built with them or
 * without, so one that has a link to itself and a second beyond that is taken to keep them all.
 */
function ownsFramePointer({ core, walk }: Trail, frame: FrameState, chained: FrameState): boolean {
  if (frame.trust === 'frame-pointer' || chained.isSpApproximate || walk.os === 'solaris') return true;
  const isWithinModule = moduleAt(core.modules, frame.pc) === moduleAt(core.modules, chained.pc);
  // With no map to say which words point at code, a scan is weaker than any such chain.
  return (isWithinModule || !core.hasCompleteMap) && core.cpu.frames?.chained?.(walk, chained) !== undefined;
}

/** Whether the call before a frame is known to have gone to some function other than `callee`'s. */
function calledAnother({ core, walk }: Trail, caller: FrameState, callee: FrameState): boolean {
  const [target, start] = [core.cpu.frames?.callTarget?.(walk, caller.pc), walk.functionStart(lookupAddress(callee))];
  return target !== undefined && start !== undefined && target !== start;
}

/** A thread begins in dyld on macOS, and on Windows in ntdll, which calls kernel32. Their frames are full of leavings. */
function isStartUp({ core, top }: Trail, frame: FrameState, callee?: FrameState): boolean {
  const [own, called, innermost] = [frame, callee, top].map((state) => state && moduleAt(core.modules, state.pc));
  if (isDyld(own)) return own !== innermost;
  const [name, calledName] = [own, called].map((module) => baseName(module?.path ?? '').toLowerCase());
  return name === 'ntdll.dll' && calledName === 'kernel32.dll';
}

/** Whether a word beneath a frame record could be the return address of a function that keeps no record. */
function mayPassOverFrame(trail: Trail, frame: FrameState, record: bigint): boolean {
  if (record <= frame.sp) return false;
  const { callAlignment = 1n } = trail.core.cpu.frames ?? {};
  for (const { caller, followsCall } of codeWords(trail, frame, record))
    if (followsCall || caller.sp % callAlignment === 0n || wasInterrupted(frame)) return true;
  return false;
}

/** A link is a fact where the system or the code vouches for it, or where it passes over nothing that could be a frame. */
function byChainOrScan(trail: Trail, frame: FrameState, chained: FrameState, isOwn: boolean): FrameState {
  const { core, walk } = trail;
  const { link, callTarget, followsCall } = core.cpu.frames ?? {};
  const record = chained.sp - 2n * walk.wordSize;
  // Solaris is built with frame pointers throughout, and its calls go through stubs that have no names.
  const isSuspect = !isOwn || (walk.os !== 'solaris' && calledAnother(trail, chained, frame));
  // Even where all others make frames a leaf may make none, and its return address is the word at sp.
  const mayBeLeaf = wasInterrupted(frame) && !link && frame.sp < record;
  const reach = isSuspect ? record : mayBeLeaf ? frame.sp + walk.wordSize : undefined;
  const scanned = reach === undefined ? undefined : callerByScan(trail, frame, reach);
  if (scanned && !(isSuspect && isOwn && calledAnother(trail, scanned, frame))) return scanned;

  const target = callTarget?.(walk, chained.pc);
  const callsThisFunction = target !== undefined && target === walk.functionStart(lookupAddress(frame));
  if (!isSuspect && (link !== undefined || walk.os === 'macos' || walk.os === 'solaris' || callsThisFunction))
    return chained;
  const goesOn = isOwn || core.cpu.frames?.chained?.(walk, chained) !== undefined;
  if (goesOn && !mayPassOverFrame(trail, frame, record)) return chained;

  const isLikely = followsCall?.(walk, chained.pc) === undefined ? isLikelyReturn(trail, frame, chained) : undefined;
  const likelier =
    isLikely === undefined ? undefined : callerByScan(trail, frame, isLikely || isOwn ? record : undefined);
  return likelier ?? { ...chained, isDoubtful: true };
}

export function callerWithoutTable(trail: Trail, frame: FrameState, callee?: FrameState): FrameState | undefined {
  const { core, walk, stack } = trail;
  const rules = core.cpu.frames;
  const linked = rules?.chained?.(walk, frame);
  if (!rules || rules.isAlwaysChained) return linked;
  const isOwn = linked !== undefined && ownsFramePointer(trail, frame, linked);
  const chained =
    linked && contains(stack, linked.sp - 1n) && (isOwn || mayBeReturn(trail, linked)) ? linked : undefined;

  if (wasInterrupted(frame)) {
    const caller = walk.mayBeCode(frame.pc)
      ? callerInLinkRegister(trail, frame, chained)
      : callerOfBadCall(trail, frame);
    if (caller) return caller;
  }
  // Where the core does not say which code starts a process, the end of the chain is all that marks the end.
  // Windows keeps no chain on x64, where a link is only chance.
  const keepsChains = walk.os !== 'windows' || walk.wordSize === 4n;
  const isEnd =
    ((core.entry === undefined || walk.os === 'solaris') && frame.trust === 'frame-pointer' && keepsChains) ||
    isStartUp(trail, frame, callee);
  if (!chained) return isEnd ? undefined : callerByScan(trail, frame);
  return byChainOrScan(trail, frame, chained, isOwn);
}
