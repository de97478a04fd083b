/** Why a process died: first what happened, then the rules' judgement of it, then the words. */
import type { Extent } from '../../bytes/sorted';
import type { Core, Signal, Thread } from '../../model/core';
import { backtrace } from '../../unwind/backtrace';
import { secretsOf } from '../secrets';
import { sequelOf, signalDetails, signalHistory, signalReceived } from './evidence';
import type { Finding, Scene, Suspect } from './finding';
import { whatHappened } from './history';
import { inThread, type Phrase, phraseText, say } from './phrase';
import { guessedPlace, placed, suggestedFrame } from './place';
import { judged } from './rules';
import { handlersWords, lastWords } from './rules/last-words';
import { posixName } from './scene';
import { inSourceTerms } from './source-terms';

export interface Diagnosis {
  readonly kind: string;
  /** What happened and where, with no full stop. */
  readonly title: Phrase;
  /** A clause that can follow the title and a colon. */
  readonly cause?: Phrase;
  readonly evidence: readonly Phrase[];
  /** The signal that began it, which a handler may have followed with the one that the core records. */
  readonly signal?: Signal;
  /** The frame that the title blames, and its thread's index. */
  readonly place?: { readonly thread: number; readonly frame: number };
  /** Where the program's own code probably begins, if the title does not say. The evidence names it as a guess. */
  readonly suggested?: Diagnosis['place'];
  /** What the sentence names in the program's own terms, to be evaluated in that frame. */
  readonly expression?: string;
  /** Memory that it rests on, other than the live stacks and the words that it quotes. */
  readonly restsOn?: Extent;
  /** `depth` counts physical frames, since an inlined call shares its caller's registers. */
  readonly fault?: { readonly thread: number; readonly depth: number; readonly instruction: bigint };
  readonly suspects?: { readonly thread: number; readonly depth: number; readonly registers: readonly Suspect[] };
}

/** For a core that has no signal, or no thread with registers to hold one against. */
function withoutScene({ whyNoSignal, process }: Core, signal: Signal | undefined, thread: Thread | undefined): Finding {
  if (!signal) {
    const evidence = [say`${whyNoSignal ?? 'This core does not say which signal ended the process.'}`];
    return { kind: 'unknown', headline: thread ? 'Ended by an unknown signal' : 'Cause unknown', frame: 0, evidence };
  }
  const [name, { sender, wasSent, description, cause }] = [posixName(signal), signal];
  const isOwn = !sender || sender.pid === process.pid;
  if (name === 'SIGABRT' && isOwn) return { kind: 'abort', headline: description ?? 'Aborted' };
  if (wasSent || name === 'SIGQUIT')
    return { kind: 'killed', headline: `Killed by ${name}${isOwn ? '' : `, sent by process ${sender.pid}`}` };
  return cause ?? { kind: 'unknown', headline: description ?? `Killed by ${signal.name ?? name}` };
}

/** The instruction that the CPU refused, where it is known. */
function faultOf({ core, origin, name, state, faultAddress }: Scene, { relation }: Finding): bigint | undefined {
  if (origin !== 'fault' || relation === 'while' || !['SIGSEGV', 'SIGBUS', 'SIGILL', 'SIGFPE'].includes(name ?? ''))
    return undefined;
  if (name !== 'SIGSEGV' && core.cpu.instructions?.trapsAfter) return undefined;
  return ((name === 'SIGILL' || name === 'SIGFPE') && faultAddress) || state.pc;
}

function diagnosed(core: Core): Diagnosis {
  if (core.isSnapshot) {
    const evidence = [say`It did not crash: no fatal signal is recorded.`];
    return { kind: 'snapshot', title: say`Snapshot of a running process`, evidence };
  }
  const { suspectedSignal: suspected } = core;
  const signal = core.signal ?? suspected;
  const crashed = suspected ? core.threads[0] : core.threads.find((each) => each.crashed);
  const scene = signal && crashed && whatHappened(core, crashed, signal, (each) => lastWords(each) !== undefined);
  const found = scene ? judged(scene) : withoutScene(core, signal, crashed);

  const frames = scene?.frames ?? (crashed ? backtrace(core, crashed).frames : []);
  const thread = Math.max(0, core.threads.indexOf(scene?.thread ?? (crashed as Thread)));
  const isGuess = suspected !== undefined || scene?.isGuess === true;
  const place = placed(core, frames, found, isGuess);
  const finding = scene && !isGuess ? inSourceTerms(scene, found, place.frame) : found;
  const headline = place.words.length > 0 ? finding.headline : finding.headline.replace(/,$/, '');
  const title = finding.title ?? say`${isGuess ? 'Probably: ' : ''}${headline}${place.words}`;
  const sequel = scene && sequelOf(scene);
  const isQuote = finding.cause?.at(-1)?.text.endsWith('"');
  const cause = sequel && !isQuote ? say`${finding.cause ? say`${finding.cause}; ` : ''}${sequel}` : finding.cause;

  const said = phraseText([...title, ...say` ${cause ?? ''}`]);
  const ofSignal = suspected
    ? [
        say`${core.whyNoSignal ?? ''} This rests on the thread's latest trap, which would have been ${suspected.name ?? ''}.`,
      ]
    : scene
      ? signalHistory(scene, said)
      : signal
        ? [signalReceived(signal), ...signalDetails(core, signal, said)]
        : [];
  const suggested = suggestedFrame(core, frames, place.frame ?? scene?.index ?? 0);
  const evidence = [
    ...ofSignal,
    suggested === undefined ? place.evidence : guessedPlace(core, frames, suggested),
    ...(finding.evidence ?? []),
    ...(scene?.origin === 'fault' ? handlersWords(scene) : []),
  ].flatMap((each) => (each ? [each] : []));

  // A mark on a register or an instruction has no room for "probably".
  const depth = isGuess ? undefined : scene?.frames[scene.index]?.depth;
  const instruction = scene && faultOf(scene, finding);
  return {
    kind: finding.kind,
    title: inThread(title, thread),
    cause: cause && inThread(cause, thread),
    evidence: evidence.map((phrase) => inThread(phrase, thread)),
    signal: suspected ? undefined : scene ? scene.signal : signal,
    expression: finding.expression,
    restsOn: scene?.deadFrame,
    place: place.frame === undefined ? undefined : { thread, frame: place.frame },
    suggested: suggested === undefined ? undefined : { thread, frame: suggested },
    fault: depth === undefined || instruction === undefined ? undefined : { thread, depth, instruction },
    suspects: depth === undefined || !finding.suspects ? undefined : { thread, depth, registers: finding.suspects },
  };
}

const known = new WeakMap<Core, Diagnosis>();

/** Where the evidence is thin, the kind is `unknown` and the facts are given. */
export function diagnose(core: Core, showEnvironment = false): Diagnosis {
  const diagnosis = known.get(core) ?? diagnosed(core);
  known.set(core, diagnosis);
  if (showEnvironment) return diagnosis;
  // A message that the process left can quote its environment.
  const masked = (phrase: Phrase): Phrase =>
    phrase.map((span) =>
      span.isQuoted || span.text.includes('"') ? { ...span, text: secretsOf(core).withoutCopies(span.text) } : span,
    );
  const { title, cause, evidence } = diagnosis;
  return { ...diagnosis, title: masked(title), cause: cause && masked(cause), evidence: evidence.map(masked) };
}

export function diagnosisPhrase({ title, cause }: Diagnosis): Phrase {
  const whole = cause ? say`${title}: ${cause}` : title;
  return /\."$/.test(phraseText(whole)) ? whole : say`${whole}.`;
}
