import { Refusal } from '../../bytes/refusal';
import { baseName } from '../../bytes/text';
import { tidied } from '../../values/expressions/tokens';
import type { Scope } from '../../values/scope';
import { pointerTarget } from '../explain';
import { placeOf } from '.';
import { type Clues, cluesIn, operandAsSum, withoutWrapping } from './clues';
import { byFrame, byThread, type Destination, pastedDestinations } from './pasted';

/** Of a longer paste, only the start is read. */
const MAX_LENGTH = 1000;
const SOURCE_NAME = /^[\w./-]+\.(cc|cpp|cxx|hpp|rs|go|[ch])$/;

function typed(text: string, scope: Scope, label = text): Destination | Refusal {
  try {
    return { label, place: placeOf(text, scope) };
  } catch (error) {
    if (error instanceof Refusal) return error;
    throw error;
  }
}

function whyNot({ line, threadId, threadNumber, inMapping }: Clues): Refusal | undefined {
  if (line)
    return new Refusal(
      `No binary at hand has code for line ${line.number} of ${baseName(line.path)}. Lines need its debug information.`,
    );
  if (threadId !== undefined) return new Refusal(`No thread has the id ${threadId}. "thread #2" is the second one.`);
  if (threadNumber !== undefined) return new Refusal(`There is no thread #${threadNumber}.`);
  return inMapping && new Refusal(`This core has no such mapping of ${inMapping.module}.`);
}

/** Where something typed or pasted leads, the surest first. It refuses what leads nowhere. */
export function destinationsOf(given: string, scope: Scope): [Destination, ...Destination[]] {
  // A terminal's colours come with a copy from a log file.
  const text = withoutWrapping(tidied(given.slice(0, MAX_LENGTH).replace(/\p{Cc}\[[\d;]*m/gu, '')));
  const frame = /^(?:f(?:rame)? #?|#)(\d+)$/.exec(text)?.[1];
  if (frame !== undefined) return [byFrame(scope, Number(frame))];
  const clues = cluesIn(text.replace(/^["'“](.*)["'”],?$/s, '$1').replace(/\s+/g, ' '));
  const sum = operandAsSum(text);
  const refusal = whyNot(clues);
  const asTyped = refusal ?? typed(text, scope);
  if (!(asTyped instanceof Refusal)) {
    const { space, position } = asTyped.place;
    // In `0x401136 <main+4>` from another run, only the name still holds.
    const isStale = space === 'memory' && /^\w+ <.*>/.test(text) && !pointerTarget(scope.core, position);
    const threads = /^[1-9]\d*$/.test(text) ? byThread(scope.core, { threadId: Number(text) }) : [];
    if (threads[0]) return pointerTarget(scope.core, position) ? [asTyped, threads[0]] : [threads[0], asTyped];
    if (!isStale) return [asTyped];
  }
  const operand = sum === undefined || refusal ? undefined : typed(sum, scope);
  if (sum && operand && !(operand instanceof Refusal)) {
    const stored = /[[(]/.test(text) ? typed(`*(${sum})`, scope) : undefined;
    return stored && !(stored instanceof Refusal) ? [operand, stored] : [operand];
  }
  // It could as well have been a member, which is why it is tried last.
  const line = clues.line ?? (SOURCE_NAME.test(text) ? { path: text, number: 1 } : undefined);
  const all = [
    ...pastedDestinations({ ...clues, line }, scope),
    ...(asTyped instanceof Refusal ? [] : [asTyped]),
  ].filter(({ place }) => place.position < scope.core.memory.limit);
  const [first, ...others] = all.filter(
    ({ place }, index) => all.findIndex((each) => each.place.position === place.position) === index,
  );
  if (!first) throw asTyped;
  return [first, ...others];
}
