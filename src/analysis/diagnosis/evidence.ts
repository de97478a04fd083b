/** What the core says of the signals themselves, apart from what the sentence has said. */
import { hex } from '../../bytes/notation';
import type { Core, Signal } from '../../model/core';
import { threadTitle } from '../../model/core';
import { firstOwnFrame } from '../../runtimes/own-frames';
import { addressSpan, frameSpans, inThread, type Phrase, phraseText, say } from './phrase';
import { type Delivery, isSentByItself, posixName, type Scene } from './scene';

const MAX_LISTED = 3;

function signalText({ name, number, codeName, codeMeaning }: Signal, isMeant = true): string {
  const numbered = number === 0 ? name : `${name} (${number > 0xffff ? hex(number) : number})`;
  const meaning = codeMeaning && isMeant ? `: ${codeMeaning}` : '';
  return `${name ? numbered : `signal ${number}`}${codeName ? ` with the code ${codeName}${meaning}` : ''}`;
}

/** @param said The sentence, whose facts are not given again. */
export function signalDetails(core: Core, signal: Signal, said: string): (Phrase | false)[] {
  const { faultAddress, probableFaultAddress: probable, sender, access } = signal;
  const address = faultAddress === undefined ? undefined : addressSpan(core, faultAddress);
  return [
    access !== undefined &&
      !said.toLowerCase().includes(access) &&
      say`The access was ${access === 'execute' ? 'the fetch of an instruction' : `a ${access}`}.`,
    probable !== undefined && say`The fault address is probably ${addressSpan(core, probable)}.`,
    sender !== undefined &&
      sender.pid !== core.process.pid &&
      (said.includes('Killed')
        ? say`The sender ran as user ${sender.uid}.`
        : say`The sender was process ${sender.pid}, user ${sender.uid}.`),
    address !== undefined &&
      !['SIGFPE', 'SIGILL'].includes(posixName(signal)) &&
      !new RegExp(`\\b${address.text}\\b`).test(said) &&
      say`The fault address is ${address}.`,
  ];
}

export function signalReceived(signal: Signal): Phrase {
  return say`The process got ${signalText(signal)}.`;
}

function placeOf({ core, thread, frames, index, end }: Delivery, isOwn: boolean): Phrase {
  const frame = isOwn ? firstOwnFrame(core, frames.slice(0, end), index) : index;
  if (frame === undefined || frames[frame]?.isDoubtful) return [];
  const preposition = frames[frame]?.place.function ? 'in' : 'at';
  return inThread(say` ${preposition} ${frameSpans(core, frames, frame)}`, core.threads.indexOf(thread));
}

function firstSignal(scene: Scene): Phrase {
  const { signal, later, origin, remark, index, hasReturned, thread } = scene;
  if (remark) return say`${remark}`;
  if (later.length === 0 && signal) {
    if (origin === 'kernel' && signal.wasSent)
      return say`The process got ${signalText(signal, false)}, which the kernel fills in as if it had called kill.`;
    if (origin === 'raised' && signal.wasSent === false)
      return say`The process got ${signalText(signal)}. The thread had queued that signal to itself.`;
    return signalReceived(signal);
  }
  const which = signal
    ? say`The first signal was ${signalText(signal)}.`
    : say`The first signal's number is not recorded.`;
  const whose = thread.crashed ? '' : ` of ${threadTitle(thread).toLowerCase()}`;
  return hasReturned
    ? say`${which} Its handler had returned by the time of the core.`
    : say`${which} Frame ${index}${whose} has the registers that were saved for its handler.`;
}

function laterSignal(next: Delivery, previous: Delivery): Phrase {
  const { origin, signal, name = 'a signal', thread, remark } = next;
  if (thread !== previous.thread)
    return say`The process then sent itself ${name}, which landed on ${threadTitle(thread).toLowerCase()}.`;
  if (origin === 'fault') return say`The handler then faulted with ${name}${placeOf(next, false)}.`;
  if (origin === 'raised')
    return say`The handler then raised ${name}${previous.hasReturned ? [] : placeOf(next, true)}.${remark ? ` ${remark}` : ''}`;
  const from = signal?.sender && !isSentByItself(next) ? ` from process ${signal.sender.pid}` : '';
  return say`While the handler ran, ${name} came${from}.`;
}

function laterSignals(scene: Scene): Phrase[] {
  const { later } = scene;
  return later
    .map((next, at) => laterSignal(next, later[at - 1] ?? scene))
    .filter((phrase, at, all) => phraseText(phrase) !== phraseText(all[at - 1] ?? []))
    .filter((_, at, all) => at < MAX_LISTED || at === all.length - 1);
}

export function signalHistory(scene: Scene, said: string): (Phrase | false | undefined)[] {
  const { core, signal, during, isGuess } = scene;
  return [
    firstSignal(scene),
    ...(signal ? signalDetails(core, signal, said) : []),
    isGuess && say`A scan found that signal frame, which may be left over from a handler that had ended.`,
    ...laterSignals(scene),
    during?.isGuess &&
      during.origin === 'fault' &&
      say`A scan found a signal frame for ${during.name ?? 'a fault'} at frame ${during.index}, but it may be left over from a handler that had ended.`,
    during &&
      !during.isGuess &&
      say`That was in the handler of ${during.name ?? 'a signal'}, which had interrupted the thread${placeOf(during, false)}.`,
  ];
}

/** A clause for the sentence, since the signal that the core records is then not the cause. */
export function sequelOf({ later, name, origin }: Scene): string | undefined {
  const last = later.at(-1);
  if (!last || origin !== 'fault') return undefined;
  if (later.some((each) => each.origin === 'fault')) return 'its handler then crashed too';
  if (last.origin !== 'raised' && !isSentByItself(last)) return `${last.name} came while its handler ran`;
  return last.name === name ? 'a handler raised it again' : `a handler then raised ${last.name}`;
}
