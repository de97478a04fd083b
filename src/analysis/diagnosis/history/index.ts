/** Finds the signal that began a process's death, through the handlers and threads that passed it on. */
import type { Core, Signal, Thread } from '../../../model/core';
import { type Delivery, isSentByItself, type Scene } from '../scene';
import { beforeReturn, deliveriesOf, handledSignals, momentsOf } from './deliveries';
import { FAULT_SIGNALS } from './origin';
import { isCalling, isInSystemCall, isSending, signalInArguments } from './system-call';

const CRASH_SIGNALS = [...FAULT_SIGNALS, 'SIGABRT'];
/** These end a process too, but programs also put them to ordinary use. */
const OTHER_FATAL_SIGNALS = ['SIGQUIT', 'SIGXCPU', 'SIGXFSZ', 'SIGSYS'];
const MAX_THREADS_SEARCHED = 2000;
const MAX_RUNNING_SEARCHED = 8;

function isCrash({ origin, name = '' }: Delivery): boolean {
  return origin === 'fault' || CRASH_SIGNALS.includes(name);
}

/** Whether a runtime left a reason for this signal. */
type HasReason = (scene: Scene) => boolean;

function isFromOutside(each: Delivery): boolean {
  return each.origin === 'sent' && each.signal?.sender !== undefined && !isSentByItself(each);
}

/** A known cause is not given up for a guessed one. */
function outweighsGuess(next: Delivery, hasReason: HasReason): boolean {
  return !next.isGuess && (next.origin === 'fault' || isFromOutside(next) || hasReason({ ...next, later: [] }));
}

/** Whether a handler did no more than pass on the signal that it was called for. */
function isPassedOn(handled: Delivery, next: Delivery): boolean {
  if (next.origin !== 'raised' || (handled.isGuess && handled.name === undefined)) return false;
  if (handled.name !== undefined) return OTHER_FATAL_SIGNALS.includes(handled.name) && !isFailedCheck(next);
  // From the core alone, abort cannot be told from raise.
  const mayBeAbort = isCalling(next, /(^|_)abort$/) || !isCalling(next, /raise|kill/);
  return handled.hasReturned === true || next.name !== 'SIGABRT' || !mayBeAbort;
}

function isFailedCheck({ frames, index, end }: Delivery): boolean {
  return frames.slice(index, end).some(({ place }) => /assert|malloc_printerr|_chk_fail/.test(place.function ?? ''));
}

/** @param deliveries The latest first. */
function sceneOf(deliveries: readonly Delivery[], hasReason: HasReason): Scene | undefined {
  const at = deliveries.findLastIndex((each, index) => {
    const next = deliveries[index - 1];
    if (!next) return true;
    if (each.isLeftOver || (each.isGuess && outweighsGuess(next, hasReason))) return false;
    return isCrash(each) || isPassedOn(each, next);
  });
  const first = deliveries[at];
  return first && { ...first, later: deliveries.slice(0, at).reverse(), during: deliveries[at + 1] };
}

/** A signal that a thread sends to its process can land on any thread, far from the cause. */
function fromAnotherThread(scene: Scene): Scene {
  const { core, signal } = scene;
  const others = core.threads.slice(0, MAX_THREADS_SEARCHED).filter((thread) => thread !== scene.thread);
  let sender: Scene['sender'];
  let running = 0;
  for (const thread of others) {
    const moments = momentsOf(core, thread);
    const crash = handledSignals(moments, { blocked: thread.blocked, nextName: scene.name }).findLast(
      (each) => isCrash(each) || (each.name === scene.name && isFromOutside(each)),
    );
    if (crash && !crash.isLeftOver && !(crash.origin === 'sent' && isSentByItself(crash)))
      return { ...crash, later: [scene, ...scene.later] };
    const [now] = moments;
    const mayHaveReturned = now && isInSystemCall(now) === false && running++ < MAX_RUNNING_SEARCHED;
    const again = mayHaveReturned ? beforeReturn(now, scene.name) : undefined;
    if (again?.origin === 'fault' && again.name === scene.name) return { ...again, later: [scene, ...scene.later] };
    if (now && isInSystemCall(now) && signalInArguments(now, [scene.thread]) === signal?.number) sender ??= now;
  }
  return sender ? { ...scene, origin: 'sent', sender } : scene;
}

/** Nothing, for a thread with no pc or sp. */
export function whatHappened(core: Core, thread: Thread, signal: Signal, hasReason: HasReason): Scene | undefined {
  const scene = sceneOf(deliveriesOf(core, thread, signal), hasReason);
  if (!scene || !isSentByItself(scene)) return scene;
  const isUnproven = scene.origin === 'raised' && isSending(scene) === undefined && !hasReason(scene);
  return scene.origin === 'sent' || isUnproven ? fromAnotherThread(scene) : scene;
}
