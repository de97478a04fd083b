/** Why a process ended itself, as its runtime tells it. */
import { type Core, readCode } from '../../../model/core';
import { RUNTIMES } from '../../../runtimes';
import { endingOf } from '../../../runtimes/ending';
import type { Ending, Reason } from '../../../runtimes/runtime';
import type { Word, Words } from '../../../runtimes/words';
import { stateOf } from '../../../unwind/states';
import { secretsOf } from '../../secrets';
import type { Finding, Scene } from '../finding';
import { addressSpan, frameSpans, type Phrase, type Span, say } from '../phrase';

const HLT = 0xf4;
const MAX_QUOTE = 1000;

/** A secret is known by its pieces, so a long message is cut between words and never inside one. */
function shortened(core: Core, text: string): string {
  if (text.length <= MAX_QUOTE) return text.trim();
  const words = text.slice(0, MAX_QUOTE + 1).replace(/\S+$/, '');
  return `${words || secretsOf(core).withoutCopies(text).slice(0, MAX_QUOTE)}…`;
}

/** Joining its lines would hide a secret that spans them from the masking, so such a one is masked first. */
function onOneLine(core: Core, text: string): string {
  const joined = (lines: string): string => lines.replace(/\s*[\r\n]\s*/g, ' ');
  if (joined(text) === text) return text;
  const { withoutCopies } = secretsOf(core);
  const masked = joined(withoutCopies(text));
  return withoutCopies(joined(text)) === masked ? joined(text) : masked;
}

function spanOf(core: Core, word: Word): Span {
  if (typeof word === 'string') return { text: word };
  if ('code' in word) return { text: word.code, style: 'code' };
  if ('address' in word) return addressSpan(core, word.address);
  const { text, address: position } = word.quote;
  const link = position === undefined ? undefined : ({ space: 'memory', position } as const);
  return { text: `"${onOneLine(core, shortened(core, text))}"`, link, isQuoted: true };
}

function phraseOf(core: Core, words: Words): Phrase {
  return words.filter((word) => word !== '').map((word) => spanOf(core, word));
}

function isTrap({ core, origin, name, state }: Scene): boolean {
  if (origin !== 'fault') return false;
  if (name === 'SIGILL' || name === 'SIGTRAP') return true;
  return ['x86_64', 'i386'].includes(core.cpu.name) && readCode(core, state.pc, 1)[0] === HLT;
}

function firstReason(ending: Ending): Reason | undefined {
  for (const question of ['reason', 'circumstance'] as const)
    for (const runtime of RUNTIMES) {
      const reason = runtime[question]?.(ending);
      if (reason) return reason;
    }
  return undefined;
}

/** Nothing for a real fault, for a signal from elsewhere, or for an abort that gives no reason. */
export function lastWords(scene: Scene): Finding | undefined {
  const { core, frames, name, origin } = scene;
  const isAbort = (name === 'SIGABRT' || name === 'SIGIOT') && (origin === 'raised' || origin === 'unknown');
  const reason = isAbort || isTrap(scene) ? firstReason(endingOf(scene, !isAbort)) : undefined;
  if (!reason) return undefined;
  const cause = reason.cause && phraseOf(core, reason.cause);
  const { frame = -1 } = reason;
  // A runtime blames a guessed frame only where the instruction of its call bears the guess out.
  const guess =
    frames[frame]?.isDoubtful && !reason.isFrameConfirmed
      ? say`probably in ${frameSpans(core, frames, frame)}`
      : undefined;
  return {
    ...reason,
    cause: cause && guess ? say`${cause}, ${guess}` : (cause ?? guess),
    evidence: reason.evidence.map((words) => words && phraseOf(core, words)),
  };
}

/** What a runtime's handler said of a fault, before it ended the process. */
export function handlersWords({ core, thread, frames, index, later }: Scene): Phrase[] {
  const state = index > 0 ? stateOf(core, thread, { depth: 0 }) : undefined;
  if (!state) return [];
  const ending = endingOf({ core, thread, frames, index: 0, end: index, state }, false);
  const said = RUNTIMES.flatMap((runtime) => {
    const words = runtime.handlersWords?.(ending);
    return words ? [phraseOf(core, words)] : [];
  });
  const last = later.at(-1);
  const failure = said.length === 0 && last ? lastWords({ ...last, later: [] }) : undefined;
  const quote = failure?.cause?.find(({ isQuoted }) => isQuoted);
  return quote ? [say`The handler failed in its turn, with ${quote}.`] : said;
}
