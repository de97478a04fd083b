import { adviceOnNames, backtraceNotes, frameText, sourceText } from '../analysis/frame-text';
import { counted, inRadix, withCommas } from '../bytes/notation';
import { type Core, threadCaption } from '../model/core';
import { type Backtrace, backtrace, type Frame } from '../unwind/backtrace';
import { folded, stackKey } from '../unwind/folding';
import type { Part } from './outline';

function rowsOf(core: Core, frames: readonly Frame[]): string[][] {
  const radix = core.radix ?? 'hex';
  return folded(frames).flatMap(({ first, period, repeats }) =>
    frames
      .slice(first, first + period)
      .map((frame, index) => [
        `#${first + index}`,
        inRadix(frame.pc, radix),
        repeats > 1
          ? `${(frame.isTrampoline ? undefined : frame.place.function) ?? frameText(core, { ...frame, arguments: undefined }, radix) ?? '?'} × ${withCommas(repeats)}`
          : (frameText(core, frame, radix) ?? ''),
        sourceText(frame) ?? '',
        `${frame.place.isInlined ? 'inlined' : frame.trust}${frame.isDoubtful ? ', doubtful' : ''}`,
      ]),
  );
}

function partOf(core: Core, title: string, { frames, stoppedBy }: Backtrace): Part {
  return {
    title,
    columns: ['Frame', 'pc', 'In', 'Source', 'Found by'],
    rows: rowsOf(core, frames),
    sentences: stoppedBy ? [stoppedBy] : undefined,
  };
}

/** One part for each different stack, the crashed thread's first and alone, and notes on them all. */
export function backtraceParts(core: Core): { parts: Part[]; notes: string[] } {
  const groups = new Map<string, { captions: string[]; walked: Backtrace }>();
  core.threads.forEach((thread, index) => {
    const walked = backtrace(core, thread);
    const key = thread.crashed ? `crashed ${index}` : stackKey(walked);
    const group = groups.get(key) ?? { captions: [], walked };
    group.captions.push(threadCaption(thread, index));
    groups.set(key, group);
  });
  const all = [...groups.values()];
  const parts = all.map(({ captions, walked }) => {
    const ids = captions.map((each) => each.replace('Thread ', '').replace(/, (.*)/, ' ($1)'));
    const title =
      captions.length > 1
        ? `${counted(captions.length, 'thread')} with this stack: ${ids.join(', ')}`
        : captions.join();
    return partOf(core, title, walked);
  });
  const advice = adviceOnNames(core, all[0]?.walked.frames ?? [])?.replace(/^Drop (.*) to/, 'Give $1 with `--exe` to');
  const notes = all.flatMap(({ walked: { frames } }) => backtraceNotes(core, frames));
  return { parts, notes: [...(advice ? [advice] : []), ...new Set(notes)] };
}

export function threadPart(core: Core, index: number): Part {
  const thread = core.threads[index];
  return thread ? partOf(core, threadCaption(thread, index), backtrace(core, thread)) : { title: '' };
}
