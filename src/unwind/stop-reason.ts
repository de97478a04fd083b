/** Why a walk found no caller. A reason names no address on the stack, so that threads which share it stay one group. */
import { hex } from '../bytes/notation';
import { contains, least } from '../bytes/sorted';
import { baseName } from '../bytes/text';
import { type ByteState, isReadable } from '../model/address-space';
import { binaryAt, moduleAt } from '../model/core';
import { type FrameState, type Walk, wasInterrupted } from '../model/frames';
import { callerByTable, lookupAddress } from './by-table';
import { codeWords, isArgumentCount } from './code-words';
import { mayBeOutermost } from './outermost';
import type { Trail } from './trail';

/** What lies above the first frame of a thread, its own data and the like, is taken to be no larger. */
const MAX_ABOVE_FIRST_FRAME = 16384n;
const MAX_FRAME_SIZE = 1n << 20n;

function stops(cause: string): string {
  return `The backtrace stops here: ${cause}.`;
}

function absence({ core }: Trail, state: ByteState): string {
  if (state === 'cut-off') return stops('the core was cut off before the rest of the stack');
  return state === 'unmapped' && core.hasCompleteMap
    ? stops('the next frame would lie in memory that is not mapped, so the stack or its pointer is damaged')
    : stops('the rest of the stack is not in the core');
}

/** The first address that a way to the caller needs and the core lacks. */
function missedBy({ walk }: Trail, find: (walk: Walk) => unknown): bigint | undefined {
  let missed: bigint | undefined;
  const word: Walk['word'] = (address, size) => {
    const value = walk.word(address, size);
    if (value === undefined) missed ??= address;
    return value;
  };
  find({ ...walk, word });
  return missed;
}

function missingStack(trail: Trail, frame: FrameState): string | undefined {
  const { core, walk, stack } = trail;
  const { memory } = core;
  const stateAt = (address: bigint): ByteState => memory.runFrom(address + walk.wordSize - 1n).state;
  const byTable = missedBy(trail, (spied) => callerByTable(core, spied, frame));
  if (byTable !== undefined && !frame.isDoubtful) return absence(trail, stateAt(byTable));
  if (stack.start === stack.end) return absence(trail, stateAt(frame.sp));
  const lost = [...memory.runs(frame.sp, stack.end)].find(
    ({ state, start }) => !isReadable(state) && start >= stack.start,
  );
  if (lost) return absence(trail, lost.state);
  // A small dump keeps only the top of a stack, and its map may not show that there was more.
  const byChain = missedBy(trail, (spied) => core.cpu.frames?.chained?.(spied, frame));
  const isNear = byChain !== undefined && byChain > frame.sp && byChain - frame.sp < MAX_FRAME_SIZE;
  return isNear && (frame.trust === 'frame-pointer' || wasInterrupted(frame)) && !core.hasCompleteMap
    ? absence(trail, stateAt(byChain))
    : undefined;
}

/** On the stack that the process began on, a walk is whole only if it has come to the start-up code. */
function isShortOfStartUp(trail: Trail, frame: FrameState): boolean {
  const { core, walk } = trail;
  const argument = core.process.argv?.[0]?.address;
  const region = core.memory.regionAt(frame.sp);
  if (core.entry === undefined || argument === undefined || !region || !contains(region, argument)) return false;
  // Constructors run beneath the dynamic linker's start-up code, and not the program's.
  if (/^ld(64)?[-.]/.test(baseName(moduleAt(core.modules, frame.pc)?.path ?? ''))) return false;
  // Some start-up code jumps where others call, which leaves the first frame right beneath the arguments.
  for (let slot = frame.sp; slot < frame.sp + 32n * walk.wordSize; slot += walk.wordSize)
    if (isArgumentCount(trail, slot)) return false;
  return true;
}

function hasBrokenLink(trail: Trail, frame: FrameState): boolean {
  const { core, walk, stack } = trail;
  const { isAlwaysChained, chained } = core.cpu.frames ?? {};
  if (isAlwaysChained) return (missedBy(trail, (spied) => chained?.(spied, frame)) ?? 0n) > stack.end;
  const fp = frame.registers.get(core.cpu.framePointer ?? '');
  if (frame.trust !== 'frame-pointer' || frame.isDoubtful || !fp) return false;
  return !contains(stack, fp) || fp < frame.sp || (walk.word(fp + walk.wordSize) ?? 0n) !== 0n;
}

/** Nothing, where the frame is the outermost as far as can be told. */
export function whyNoCaller(trail: Trail, frame: FrameState): string | undefined {
  const { core, walk, stack, registers } = trail;
  const { frames: rules, title } = core.cpu;
  if (!rules) return stops(`callers cannot be found on ${title}`);
  const isShort = isShortOfStartUp(trail, frame);
  const missing = missingStack(trail, frame);
  if (missing) return missing;
  if (!wasInterrupted(frame) && !walk.mayBeCode(frame.pc - 1n))
    return stops(`the return address ${hex(frame.pc)} is not code, so the stack was probably overwritten`);
  if (!isShort && mayBeOutermost(core, frame)) return undefined;
  if (hasBrokenLink(trail, frame)) return stops('the chain of frames is broken, and no other caller was found');
  if (rules.isAlwaysChained) return undefined;

  const threadData = registers.get(rules.threadPointer ?? '') ?? 0n;
  const top = threadData > frame.sp ? least(threadData, stack.end) : stack.end;
  const isFarFromTop = top - frame.sp > MAX_ABOVE_FIRST_FRAME && core.memory.regionAt(frame.sp)?.kind === 'stack';
  const hasChainEnded = frame.trust === 'frame-pointer';
  if (!isShort && !wasInterrupted(frame) && (hasChainEnded || !isFarFromTop)) return undefined;
  const address = lookupAddress(frame);
  return binaryAt(core, address)?.unwindRuleAt(address)
    ? stops('the unwind table for this frame leads to no caller')
    : stops('no unwind table describes this frame, and no caller was found on the stack');
}

/** Some systems end a stack with a return address of 0. One that has callers above it was overwritten. */
export function whyNullReturn(trail: Trail, frame: FrameState): string | undefined {
  const { core, walk } = trail;
  const isOnStack = core.memory.regionAt(frame.sp)?.kind === 'stack';
  if (frame.isDoubtful || !isOnStack || walk.os !== 'linux' || mayBeOutermost(core, frame)) return undefined;
  // PowerPC's start-up code leaves a 0 there on purpose.
  if (core.cpu.frames?.isAlwaysChained) return undefined;
  const hasCallsAbove = (): boolean =>
    [...codeWords(trail, frame, least(trail.stack.end, frame.sp + MAX_ABOVE_FIRST_FRAME))].some(
      (word) => word.followsCall,
    );
  return isShortOfStartUp(trail, frame) || (core.cpu.frames?.threadPointer && hasCallsAbove())
    ? stops('the return address is 0, so the stack was probably overwritten')
    : undefined;
}
