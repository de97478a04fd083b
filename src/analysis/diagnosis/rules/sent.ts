/** Signals that no instruction raised. */
import { threadTitle } from '../../../model/core';
import { firstOwnFrame } from '../../../runtimes/own-frames';
import type { Frame } from '../../../unwind/backtrace';
import type { Finding, Scene } from '../finding';
import { frameSpans, inThread, type Phrase, say } from '../phrase';
import { isSentByItself } from '../scene';

/** Programs have routines of their own that log a failure and abort. */
const REPORTER = /assert|panic(?!k)|fatal|check_?fail|^(errfinish|ExceptionalCondition)$/i;
const MAX_REPORTING_FRAMES = 5;

function pastReporter({ frames, end }: Scene, own: number): Pick<Finding, 'frame' | 'cause'> | undefined {
  const near = frames.slice(own, Math.min(end - 1, own + MAX_REPORTING_FRAMES));
  const isReporter = ({ place }: Frame): boolean => REPORTER.test(place.function?.replace(/[(<].*/, '') ?? '');
  const first = near.findIndex(isReporter);
  const run = near.slice(first).findIndex((frame) => !isReporter(frame));
  const last = own + (run < 0 ? near.length : first + run) - 1;
  const [text, caller] = [frames[last]?.place.function, frames[last + 1]];
  if (first < 0 || !text || !caller || caller.isDoubtful || caller.isTrampoline) return undefined;
  return { frame: last + 1, cause: say`it gave up through ${{ text, style: 'name', frame: last }}` };
}

export function aborted(scene: Scene): Finding | undefined {
  const { core, frames, index, name, origin, signal } = scene;
  const headline = signal?.description ?? 'Aborted';
  if (name === 'SIGIOT') return { kind: 'abort', headline, frame: index };
  if (name !== 'SIGABRT' || (origin !== 'raised' && origin !== 'unknown')) return undefined;
  const own = firstOwnFrame(core, frames, index);
  return origin === 'raised'
    ? { kind: 'abort', headline, frame: own, ...(own !== undefined && pastReporter(scene, own)) }
    : { kind: 'abort', headline, frame: index, relation: 'while' };
}

function senderOf(scene: Scene): string | undefined {
  const { core, origin, signal, name, codeName, sender: thread } = scene;
  const pid = signal?.sender?.pid;
  if (thread) return `by its own ${threadTitle(thread.thread).toLowerCase()}`;
  if (origin === 'raised' || isSentByItself(scene)) return 'by the process itself';
  if (origin === 'kernel')
    return codeName === 'SI_TIMER' ? 'by a timer' : name === 'SIGQUIT' ? 'from the terminal' : 'by the kernel';
  if (pid === undefined) return undefined;
  // The sender has no id in a namespace that it is not in.
  if (pid === 0) return core.os?.name === 'linux' ? 'from outside its PID namespace' : undefined;
  return `by process ${pid}${pid === core.process.ppid ? ', its parent' : ''}`;
}

function sendersPlace({ core, sender }: Scene): Phrase | undefined {
  const own = sender && firstOwnFrame(core, sender.frames, 0);
  if (!sender || own === undefined || sender.frames[own]?.isDoubtful) return undefined;
  return inThread(say`It was sent from ${frameSpans(core, sender.frames, own)}.`, core.threads.indexOf(sender.thread));
}

export function killed(scene: Scene): Finding | undefined {
  const { core, frames, index, origin, signal, later } = scene;
  if (origin === 'fault') return undefined;
  const by = senderOf(scene);
  const headline = `Killed by ${signal?.name ?? scene.name ?? later.at(-1)?.name}`;
  if (origin === 'raised')
    return { kind: 'killed', headline: `${headline}, sent ${by},`, frame: firstOwnFrame(core, frames, index) };
  const isUnnamed = !signal && later.length > 0;
  return {
    kind: 'killed',
    headline: by ? `${headline}, sent ${by},` : headline,
    frame: index,
    relation: 'while',
    cause: isUnnamed
      ? say`a signal handler raised it, and the core does not say what began that`
      : origin === 'sent' && !by
        ? say`it came from outside this thread, and its sender is not recorded`
        : undefined,
    evidence: [
      sendersPlace(scene),
      origin === 'sent' && isSentByItself(scene) && !scene.sender && say`This thread was not sending it at the time.`,
    ],
  };
}
