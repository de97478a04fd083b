import { hex } from '../../bytes/notation';
import type { Core, Signal, Thread } from '../../model/core';
import { backtrace, stateOf } from '../../unwind/backtrace';
import { secretsOf } from '../secrets';
import type { Finding, Scene, Suspect } from './finding';
import { handledFault } from './handled-fault';
import { memoryFault } from './memory-fault';
import { firstOwnFrame, runtimeModuleName } from './own-code';
import { addressSpan, frameSpans, type Phrase, phraseText, say } from './phrase';
import { lastWords } from './rules/last-words';
import { arithmeticFault, busError, illegalInstruction, unexplainedFault } from './traps';

export interface Diagnosis {
  readonly kind: string;
  /** What happened and where, with no full stop. */
  readonly title: Phrase;
  /** A clause that can follow the title and a colon. */
  readonly cause?: Phrase;
  readonly evidence: readonly Phrase[];
  /** `depth` counts physical frames, since an inlined call shares its caller's registers. */
  readonly suspects?: { readonly thread: number; readonly depth: number; readonly registers: readonly Suspect[] };
}

/** The runtime raises these on behalf of the program's own code. */
const ABORT_LIKE = ['abort', 'assertion', 'heap-corruption', 'stack-smashing', 'uncaught-exception'];
const ABORTS = ['SIGABRT', 'SIGIOT'];

function nameOf({ name, equivalent, number }: Signal): string {
  return equivalent ?? name ?? `signal ${number}`;
}

function plainFinding({ process }: Core, signal: Signal): Finding {
  const name = nameOf(signal);
  const { description, sender, wasSent } = signal;
  const isOwn = !sender || sender.pid === process.pid;
  if (wasSent && !(name === 'SIGABRT' && isOwn)) {
    const by = sender && (isOwn ? 'the process itself' : `process ${sender.pid}`);
    return { kind: 'killed', headline: `Killed by ${name}${by ? `, sent by ${by}` : ''}` };
  }
  const headline = description ?? `Killed by ${signal.name ?? name}`;
  return name === 'SIGQUIT'
    ? { kind: 'killed', headline }
    : { kind: ABORTS.includes(name) ? 'abort' : 'unknown', headline, frame: 0 };
}

function findingFor(scene: Scene, signal: Signal, thread: Thread): Finding {
  const { core, frames } = scene;
  if (signal.cause)
    return {
      ...signal.cause,
      frame: (ABORT_LIKE.includes(signal.cause.kind) ? firstOwnFrame(core, frames, 0) : 0) ?? 0,
    };
  const plain = plainFinding(core, signal);
  if (plain.kind === 'abort')
    return lastWords(scene) ?? handledFault(scene, thread) ?? { ...plain, frame: firstOwnFrame(core, frames, 0) ?? 0 };
  if (plain.kind === 'killed') return (signal.sender?.pid === core.process.pid && handledFault(scene, thread)) || plain;
  switch (nameOf(signal)) {
    case 'SIGSEGV':
      // Where the core has no signal code, one that a handler raised looks like a fault.
      return (
        memoryFault(scene) ??
        (signal.code === undefined ? handledFault(scene, thread) : undefined) ??
        unexplainedFault(scene)
      );
    case 'SIGBUS':
      // An x86-64 raises this for a non-canonical address that is made from rsp or rbp.
      return (scene.codeName === 'SI_KERNEL' && memoryFault(scene)) || busError(scene);
    case 'SIGILL':
      return illegalInstruction(scene);
    case 'SIGFPE':
      return arithmeticFault(scene) ?? plain;
    default:
      return plain;
  }
}

function signalEvidence(core: Core, signal: Signal): Phrase[] {
  const { name, number, codeName, codeMeaning, faultAddress, probableFaultAddress, sender, access } = signal;
  const code = codeName ? ` with the code ${codeName}${codeMeaning ? `: ${codeMeaning}` : ''}` : '';
  return [
    say`The process got ${name ? `${name} (${number > 0xffff ? hex(number) : number})` : `signal ${number}`}${code}.`,
    ...(access ? [say`The access was ${access === 'execute' ? 'an execute' : `a ${access}`}.`] : []),
    ...(probableFaultAddress === undefined
      ? []
      : [say`The fault address is probably ${addressSpan(core, probableFaultAddress)}.`]),
    ...(sender ? [say`The sender was process ${sender.pid}, user ${sender.uid}.`] : []),
    ...(faultAddress === undefined ? [] : [say`The fault address is ${addressSpan(core, faultAddress)}.`]),
  ];
}

/** Why the process died. Where the evidence is thin, the kind is `unknown` and the facts are given. */
export function diagnose(core: Core, showEnvironment = false): Diagnosis {
  const { suspectedSignal } = core;
  const signal = core.signal ?? suspectedSignal;
  if (core.isSnapshot)
    return {
      kind: 'snapshot',
      title: say`Snapshot of a running process`,
      evidence: [say`It did not crash: no fatal signal is recorded.`],
    };

  const thread = suspectedSignal ? core.threads[0] : core.threads.find(({ crashed }) => crashed);
  const frames = thread ? backtrace(core, thread).frames : [];
  const state = thread && stateOf(core, thread, { depth: 0 });
  const finding: Finding = !signal
    ? {
        kind: 'unknown',
        headline: thread ? 'Ended by an unknown signal' : 'Cause unknown',
        frame: 0,
        evidence: [say`${core.whyNoSignal ?? 'This core does not say which signal ended the process.'}`],
      }
    : thread && state
      ? findingFor(
          {
            core,
            frames,
            index: 0,
            state,
            faultAddress: signal.faultAddress,
            codeName: signal.codeEquivalent ?? signal.codeName,
            access: signal.access,
          },
          signal,
          thread,
        )
      : plainFinding(core, signal);

  const { kind, frame = -1, isCaller, cause, suspects, evidence = [] } = finding;
  const headline = suspectedSignal ? `Probably: ${finding.headline}` : finding.headline;
  const named = frames[frame];
  const own = named && runtimeModuleName(named) ? firstOwnFrame(core, frames, frame) : undefined;
  const preposition = isCaller ? 'from' : named?.place.function ? 'in' : 'at';
  return {
    kind,
    title: named ? say`${headline} ${preposition} ${frameSpans(core, frames, frame)}` : say`${headline}`,
    // A message that the process left can quote its environment.
    cause: cause?.map((span) =>
      showEnvironment || !span.text.includes('"') ? span : { ...span, text: secretsOf(core).withoutCopies(span.text) },
    ),
    evidence: [
      ...(suspectedSignal
        ? [
            say`${core.whyNoSignal ?? ''} This rests on the thread's latest trap, which would have been ${suspectedSignal.name ?? ''}.`,
          ]
        : []),
      ...(core.signal ? signalEvidence(core, core.signal) : []),
      ...(own === undefined
        ? []
        : [say`The program's own code begins at frame ${own}: ${frameSpans(core, frames, own)}.`]),
      ...evidence.flatMap((phrase) => (phrase ? [phrase] : [])),
    ],
    // A mark on a register has no room for "probably".
    suspects:
      thread && named && suspects && !suspectedSignal
        ? { thread: core.threads.indexOf(thread), depth: named.depth, registers: suspects }
        : undefined,
  };
}

export function diagnosisPhrase({ title, cause }: Diagnosis): Phrase {
  const whole = cause ? say`${title}: ${cause}` : title;
  return /\."$/.test(phraseText(whole)) ? whole : say`${whole}.`;
}
