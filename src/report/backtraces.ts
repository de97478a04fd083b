import { adviceOnNames, backtraceNotes, frameText, sourceText } from '../analysis/frame-text';
import { argumentsText, hasValues, mannerOf, variableLines } from '../analysis/frame-values';
import { shownName } from '../analysis/secrets/process';
import { counted, inRadix, withCommas } from '../bytes/notation';
import { type Core, type Thread, threadCaption } from '../model/core';
import { type Backtrace, backtrace, type Frame } from '../unwind/backtrace';
import { folded, stackKey } from '../unwind/folding';
import { frameScope } from '../values/scope';
import type { Part } from './outline';
import type { ReportOptions } from './report';

const COLUMNS = ['Frame', 'pc', 'In', 'Source', 'Found by', 'Arguments'];
const MAX_LISTED_THREADS = 8;

function captionOf(core: Core, thread: Thread, index: number, { showEnvironment }: ReportOptions): string {
  return threadCaption(thread, index, shownName(core, thread.name, showEnvironment));
}

function rowOf(core: Core, frame: Frame, index: number, repeats: number): string[] {
  const radix = core.radix ?? 'hex';
  const name =
    (frame.isTrampoline ? undefined : frame.place.function) ??
    frameText(core, { ...frame, arguments: undefined }, radix);
  const found = frame.isTailCall ? 'tail call' : frame.place.isInlined ? 'inlined' : frame.trust;
  return [
    `#${index}`,
    inRadix(frame.pc, radix),
    repeats > 1 ? `${name ?? '?'} × ${withCommas(repeats)}` : (frameText(core, frame, radix) ?? ''),
    sourceText(frame) ?? '',
    `${found}${frame.isDoubtful ? ', doubtful' : ''}`,
  ];
}

/** @param thread Missing for a stack that several share, as their values differ. A fold has its first frames' values. */
function partOf(
  core: Core,
  title: string,
  { frames, stoppedBy }: Backtrace,
  options: ReportOptions,
  thread?: Thread,
): Part {
  const manner = mannerOf(core, options.showEnvironment);
  const shown = folded(frames).flatMap(({ first, period, repeats }) =>
    frames.slice(first, first + period).map((frame, at) => ({ frame, index: first + at, repeats })),
  );
  const values = shown.map(({ frame, index }, at) => {
    const isShown = thread && frame.place.line && hasValues(at, shown.length);
    const scope = isShown ? frameScope(core, thread, frames, index) : undefined;
    return !scope ? [] : options.variables ? variableLines(scope, manner) : [argumentsText(scope, manner)];
  });
  const hasArguments = !options.variables && values.some(([text]) => text);
  return {
    title,
    columns: hasArguments ? COLUMNS : COLUMNS.slice(0, -1),
    rows: shown.map(({ frame, index, repeats }, at) => [
      ...rowOf(core, frame, index, repeats),
      ...(hasArguments ? [values[at]?.[0] ?? ''] : []),
    ]),
    details: options.variables ? values : undefined,
    sentences: stoppedBy ? [stoppedBy] : undefined,
  };
}

/** One part for each different stack, the crashed thread's first and alone, and notes on them all. */
export function backtraceParts(core: Core, options: ReportOptions): { parts: Part[]; notes: string[] } {
  const groups = new Map<string, { captions: string[]; walked: Backtrace; thread: Thread }>();
  core.threads.forEach((thread, index) => {
    const walked = backtrace(core, thread);
    const key = thread.crashed || options.variables ? `alone ${index}` : stackKey(walked);
    const group = groups.get(key) ?? { captions: [], walked, thread };
    group.captions.push(captionOf(core, thread, index, options));
    groups.set(key, group);
  });
  const all = [...groups.values()];
  const parts = all.map(({ captions, walked, thread }) => {
    const ids = captions
      .slice(0, MAX_LISTED_THREADS)
      .map((each) => each.replace('Thread ', '').replace(/, (.*)/, ' ($1)'));
    const rest = captions.length > ids.length ? ` and ${withCommas(captions.length - ids.length)} more` : '';
    const title =
      captions.length > 1
        ? `${counted(captions.length, 'thread')} with this stack: ${ids.join(', ')}${rest}`
        : captions.join();
    return partOf(core, title, walked, options, captions.length > 1 ? undefined : thread);
  });
  const advice = adviceOnNames(core, all[0]?.walked.frames ?? [])?.replace(
    /^Drop (.*) to/,
    options.isFromPage ? 'Open the core together with $1 to' : 'Give $1 with `--exe` to',
  );
  const notes = all.flatMap(({ walked: { frames } }) => backtraceNotes(core, frames));
  return { parts, notes: [...(advice ? [advice] : []), ...new Set(notes)] };
}

export function threadPart(core: Core, index: number, options: ReportOptions = {}): Part {
  const thread = core.threads[index];
  return thread
    ? partOf(core, captionOf(core, thread, index, options), backtrace(core, thread), options, thread)
    : { title: '' };
}
