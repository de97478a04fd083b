/** Where a value is looked at from: a frame of a thread, or the process as a whole. */
import { hex } from '../bytes/notation';
import { concatenated } from '../bytes/source';
import { binaryAt, type Core, readCode, type Thread } from '../model/core';
import { type FunctionScope, type Machine, Unavailable } from '../model/debug-info';
import { wasInterrupted } from '../model/frames';
import type { Frame } from '../unwind/backtrace';
import { callFrameOf, lookupAddress } from '../unwind/by-table';
import { stateOf } from '../unwind/states';
import { callReturningTo, entryAround, mayTailCallItself, targetOf } from '../unwind/tail-calls';
import { walkOf } from '../unwind/walk';
import { registerAt } from './registers';
import { threadLocalsOf } from './thread-locals';

export interface Scope {
  readonly core: Core;
  readonly machine: Machine;
  readonly thread?: Thread;
  readonly frame?: Frame;
  /** Missing where there is no debug information. */
  readonly function?: FunctionScope;
  /** Set when a value was asked for and could not be had otherwise, so that a look-up may read all units. */
  readonly isThorough?: boolean;
}

function optimizedOut(): never {
  throw new Unavailable('optimized-out');
}

/** As much as there is, from the core or from a binary. */
export function readSome(core: Core, address: bigint, size: number): Uint8Array {
  if (address < 0n || address >= core.memory.limit) return new Uint8Array(0);
  const bytes = core.memory.readAvailable(address, size);
  if (bytes.length === size || core.instructions) return bytes;
  return concatenated([bytes, readCode(core, address + BigInt(bytes.length), size - bytes.length)]);
}

export function notInCore(core: Core, address: bigint): Unavailable {
  const isUnmapped = core.hasCompleteMap && !core.memory.regionAt(address);
  return new Unavailable('not-in-core', `${hex(address)} is ${isUnmapped ? 'not mapped' : 'not in the core'}`);
}

export function processScope(core: Core, thread: Thread | undefined = core.threads[0]): Scope {
  const machine: Machine = {
    read(address, size) {
      const bytes = readSome(core, address, size);
      if (bytes.length < size) throw notInCore(core, address + BigInt(bytes.length));
      return bytes;
    },
    register: optimizedOut,
    frameAddress: optimizedOut,
    call: optimizedOut,
    threadLocals: (code) => threadLocalsOf(core, thread, code),
  };
  return { core, thread, machine };
}

/** The index of the frame that called this one, or jumped to it. */
function callerIndex(frames: readonly Frame[], index: number): number {
  let at = index;
  while (frames[at]?.place.isInlined) at++;
  return at + 1;
}

function frameAddressAt(core: Core, thread: Thread, depth: number): bigint {
  const state = stateOf(core, thread, { depth });
  const byTable = state && callFrameOf(core, walkOf(core), state)?.cfa;
  const caller = byTable === undefined ? stateOf(core, thread, { depth: depth + 1 }) : undefined;
  const sp = caller?.trust === 'cfi' ? caller.registers.get(core.cpu.sp) : undefined;
  const cfa = byTable ?? (sp === undefined ? undefined : sp + (core.cpu.frames?.cfaAboveSp ?? 0n));
  // From an sp that a scan has only bounded, every variable would be read from the wrong place.
  const isSound = cfa !== undefined && !(state?.isSpApproximate && !state.registers.has(core.cpu.framePointer ?? ''));
  if (!isSound) throw new Unavailable('not-in-core', 'the frame’s place is not known');
  return cfa;
}

function frameMachine(core: Core, thread: Thread, frames: readonly Frame[], index: number, frame: Frame): Machine {
  const { depth, isTailCall } = frame;
  const address = lookupAddress(frame);
  return {
    ...processScope(core, thread).machine,
    address,
    register(number, outlastsCall) {
      const isStackPointer = core.cpu.frames?.numbered?.[number] === core.cpu.sp;
      // What it had in the registers that a call may change went with its jump.
      if (isTailCall && isStackPointer) optimizedOut();
      return registerAt(core, thread, depth, number, outlastsCall && !isTailCall);
    },
    frameAddress: () => frameAddressAt(core, thread, isTailCall ? depth - 1 : depth),
    call() {
      const at = callerIndex(frames, index);
      const [above, entry] = [frames[at], entryAround(core, address)];
      const site = above && !wasInterrupted(above) && !above.isDoubtful ? callReturningTo(core, above.pc) : undefined;
      if (!above || !site || entry === undefined) return optimizedOut();
      const caller = frameMachine(core, thread, frames, at, above);
      const target = site.target() === undefined ? site.computedTarget(caller) : targetOf(core, site, entry);
      // Without Thumb's bit or a signature, but also without the distance that SPARC adds to a return address.
      const { returnTarget } = walkOf(core);
      const isThisCall = target !== undefined && returnTarget(target) - returnTarget(0n) === entry;
      return isThisCall && !mayTailCallItself(core, entry) ? { site, caller } : optimizedOut();
    },
  };
}

export function frameScope(core: Core, thread: Thread, frames: readonly Frame[], index: number): Scope {
  const frame = frames[index];
  if (!frame) return processScope(core, thread);
  let first = index;
  while (frames[first - 1]?.place.isInlined) first--;
  const address = lookupAddress(frame);
  const scopes = frame.isTrampoline ? undefined : binaryAt(core, address)?.debugInfo()?.scopesAt(address);
  return {
    core,
    thread,
    frame,
    machine: frameMachine(core, thread, frames, index, frame),
    function: scopes?.[index - first],
  };
}
