/** The signals that one thread has had and not finished with, the latest first. */
import { least, most } from '../../../bytes/sorted';
import type { Core, Signal, Thread } from '../../../model/core';
import { type SavedContext, wasInterrupted } from '../../../model/frames';
import { backtrace } from '../../../unwind/backtrace';
import { savedContextsIn } from '../../../unwind/saved-context';
import { unwind } from '../../../unwind/unwind';
import { culpritOf, isDeliberateTrap } from '../culprit';
import { type Delivery, delivery, isSentByItself, type Moment } from '../scene';
import { type Clues, handledSignal, newlyBlocked, signalNamed } from './handled';
import { originOf } from './origin';
import { hasKilledItself, isInSystemCall, isSending, notedCall } from './system-call';

/** A signal frame with the largest vector state fits in this. */
const SIGNAL_FRAME_REACH = 32768n;
/** How much other memory is searched for a handler's stack. */
const MAX_SEARCHED = 64n << 20n;
/** Of handlers that crash without end, the first and the last few tell all. */
const KEPT_AT_EACH_END = 8;

/** The thread's own state, and then each that a signal frame holds. */
export function momentsOf(core: Core, thread: Thread): Moment[] {
  const { frames } = backtrace(core, thread);
  const starts: number[] = [];
  frames.forEach((frame, index) => {
    if (wasInterrupted(frame) && frames[index - 1]?.depth !== frame.depth) starts.push(index);
  });
  const places = new Map(
    starts
      .map((index, at) => ({ index, end: starts[at + 1] ?? frames.length }))
      .filter((_, at) => at < KEPT_AT_EACH_END || at >= starts.length - KEPT_AT_EACH_END)
      .map((place) => [frames[place.index]?.depth, place]),
  );
  const moments: Moment[] = [];
  let depth = 0;
  for (const state of unwind(core, thread)) {
    const place = places.get(depth++);
    if (place) moments.push({ core, thread, frames, state, ...place });
    if (moments.length === places.size) break;
  }
  return moments;
}

/** The first process of a container ignores its own SIGABRT, so abort goes on to an instruction that must fault. */
function asFailedAbort(fatal: Delivery): Delivery | undefined {
  const { core, frames, origin, signal, faultAddress, name } = fatal;
  const abort = signalNamed(core, 'SIGABRT');
  if (origin !== 'fault' || !abort || core.process.pid !== 1 || (name === 'SIGSEGV' && faultAddress)) return undefined;
  const culprit = culpritOf(fatal);
  const isTrap = culprit && (isDeliberateTrap(culprit) || culprit.instruction.mnemonic === 'hlt');
  const isInAbort = frames.some(({ depth, place }) => depth === 0 && /(^|_)abort$/.test(place.function ?? ''));
  const hasJustRaised = hasKilledItself(fatal) || isInSystemCall(fatal);
  const mayBeTrap = culprit ? isTrap : signal?.codeName === 'SI_KERNEL' || name === 'SIGTRAP';
  if (!mayBeTrap || !(isInAbort || hasJustRaised)) return undefined;
  const remark = `It ended in ${name} because it was process 1, which ignores its own SIGABRT: abort then traps.`;
  return { ...delivery(fatal, 'raised', abort), remark };
}

/** Wherever a handler's own stack may be. They are small, and so is the memory that they are taken from, as a rule. */
function contextsOnOtherStacks({ core, state }: Moment): SavedContext[] {
  const writable = core.memory.regions.filter(({ permissions, dumpedSize }) => permissions?.[1] === 'w' && dumpedSize);
  let left = MAX_SEARCHED;
  for (const { start, end } of writable.sort((a, b) => a.dumpedSize - b.dumpedSize)) {
    const found = savedContextsIn(core, { start, end: least(end, start + left) }, state);
    left -= end - start;
    if (found.length > 0 || left <= 0n) return found;
  }
  return [];
}

/**
 * The signal whose handler has just returned, by its dead frame or by the instruction that it is back at. A signal
 * that a handler raises while it is blocked comes only then.
 */
export function beforeReturn(now: Moment, nextName: string | undefined): Delivery | undefined {
  const { core, state } = now;
  const sends = isSending(now);
  if (sends || notedCall(now) !== undefined) return undefined;
  const beneath = savedContextsIn(core, { start: most(0n, state.sp - SIGNAL_FRAME_REACH), end: state.sp }, state);
  const contexts = beneath.length > 0 || sends === undefined ? beneath : contextsOnOtherStacks(now);
  const saved = { ...now, state: { ...state, registers: contexts[0]?.registers ?? state.registers } };
  const handled = handledSignal(saved, contexts, { nextName });
  if (contexts.length === 0 && handled.origin !== 'fault') return undefined;
  return { ...handled, hasReturned: true, deadFrame: contexts[0]?.extent };
}

/** Those whose handlers are on the stack. */
export function handledSignals(moments: readonly Moment[], first: Clues): Delivery[] {
  let clues = first;
  return moments.slice(1).map((moment) => {
    const { core, frames, index, state } = moment;
    const start = frames[index - 1]?.sp ?? 0n;
    const contexts = savedContextsIn(core, { start, end: start + SIGNAL_FRAME_REACH }, state);
    const handled = handledSignal(moment, contexts, clues);
    // A scan can meet the frame of a handler that ended long ago. One that still runs leaves other signs.
    const hasSigns =
      (handled.name !== undefined && handled.name === clues.nextName) || newlyBlocked(core, contexts, clues).length > 0;
    const isGuess = frames[index]?.isDoubtful;
    // Where the core has the blocked signals, they would have shown that its handler was running.
    const isLeftOver = isGuess && !hasSigns && moment.thread.blocked !== undefined;
    clues = { blocked: contexts[0]?.blocked, nextName: handled.name };
    return { ...handled, isGuess, isLeftOver };
  });
}

export function deliveriesOf(core: Core, thread: Thread, signal: Signal): Delivery[] {
  const moments = momentsOf(core, thread);
  const [innermost] = moments;
  if (!innermost) return [];
  const recorded = delivery(innermost, originOf(innermost, signal), signal);
  const fatal = asFailedAbort(recorded) ?? recorded;
  const returned = isSentByItself(fatal) ? beforeReturn(fatal, fatal.name) : undefined;
  return [
    ...(returned ? [{ ...fatal, origin: 'raised' as const }, returned] : [fatal]),
    ...handledSignals(moments, { blocked: thread.blocked, nextName: fatal.name }),
  ];
}
