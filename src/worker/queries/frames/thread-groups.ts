import { frameText, sourceText } from '../../../analysis/frame-text';
import { withCommas } from '../../../bytes/notation';
import { baseName } from '../../../bytes/text';
import { type Core, isMainThread } from '../../../model/core';
import { shortName } from '../../../model/short-names';
import { firstOwnFrame, libraryOf } from '../../../runtimes/own-frames';
import { backtrace, type Frame } from '../../../unwind/backtrace';
import { stackKey } from '../../../unwind/folding';
import type { Queries } from '../../protocol';

export interface Grouping {
  readonly groups: readonly ThreadGroup[];
  /** How many threads have not been walked yet. */
  readonly left: number;
}

/** Threads with equal stacks. The crashed thread's group comes first, then the main thread's, then the smallest. */
export interface ThreadGroup {
  readonly threads: readonly number[];
  /** The innermost of the program's own calls, or of any if it has none. */
  readonly calls: readonly string[];
  /** The number and the line of the first of those, and the library function that it is in. */
  readonly frame: number;
  readonly source?: string;
  readonly callee?: string;
  /** Set if any of `calls` is a guess. */
  readonly isDoubtful: boolean;
  /** Every function, source file and module on the stack, for a filter. */
  readonly words: string;
}

/** Grouping goes in slices, so that it never holds up another question for long. */
const SLICE_MS = 25;
const TELLING_MS = 1000;
const MAX_CALLS = 4;

function nameOf(core: Core, frame: Frame): string {
  const { function: name } = frame.place;
  return name ? shortName(name) : (frameText(core, { ...frame, arguments: undefined }, core.radix ?? 'hex') ?? '?');
}

/** The program's innermost calls, with a recursion as one of them. */
function callsOf(
  core: Core,
  frames: readonly Frame[],
  own: number | undefined,
): Pick<ThreadGroup, 'calls' | 'isDoubtful'> {
  const calls: { name: string; count: number }[] = [];
  let isDoubtful = false;
  for (const frame of frames.slice(own)) {
    const name = nameOf(core, frame);
    const last = calls.at(-1);
    if (last?.name === name) last.count++;
    else if (calls.length === MAX_CALLS) break;
    else if (own !== undefined && libraryOf(core, frame)) continue;
    else calls.push({ name, count: 1 });
    isDoubtful ||= frame.isDoubtful === true;
  }
  return { calls: calls.map(({ name, count }) => (count > 1 ? `${name} × ${withCommas(count)}` : name)), isDoubtful };
}

function describe(core: Core, frames: readonly Frame[]): Omit<ThreadGroup, 'threads'> {
  // What has lines is likelier the program's than a library that no runtime claims.
  const withLine = frames.findIndex((frame) => frame.place.file && !libraryOf(core, frame));
  const own = withLine >= 0 ? withLine : firstOwnFrame(core, frames, 0);
  const [top, callee] = [frames[own ?? 0], frames[(own ?? 0) - 1]];
  const places = [...new Set(frames.map(({ place }) => place))];
  const words = places.flatMap((place) => [
    shortName(place.function ?? ''),
    baseName(place.file ?? ''),
    baseName(place.module ?? ''),
  ]);
  return {
    ...callsOf(core, frames, own),
    frame: own ?? 0,
    source: top && sourceText(top),
    callee: callee && ((!callee.place.function && libraryOf(core, callee)) || nameOf(core, callee)),
    words: [...new Set(words)].join(' '),
  };
}

export function threadGroupQueries(core: Core): Pick<Queries, 'threadGroups'> {
  const groups = new Map<string, ThreadGroup & { threads: number[]; rank: number }>();
  let grouped = 0;
  let toldAt = Number.NEGATIVE_INFINITY;
  function orderOf(index: number): number {
    const thread = core.threads[index];
    return thread && isMainThread(core, thread) ? -1 : (thread?.id ?? index);
  }
  function soFar(): Grouping {
    toldAt = performance.now();
    for (const { threads } of groups.values()) threads.sort((a, b) => orderOf(a) - orderOf(b));
    const ranked = [...groups.values()].sort((a, b) => a.rank - b.rank || a.threads.length - b.threads.length);
    return { groups: ranked, left: core.threads.length - grouped };
  }
  return {
    threadGroups() {
      const until = performance.now() + SLICE_MS;
      for (let thread = core.threads[grouped]; thread; thread = core.threads[++grouped]) {
        if (performance.now() > until) return until > toldAt + TELLING_MS ? soFar() : undefined;
        const walked = backtrace(core, thread);
        const key = thread.crashed ? `crashed ${grouped}` : stackKey(walked);
        const group = groups.get(key) ?? {
          ...describe(core, walked.frames),
          threads: [],
          rank: thread.crashed ? 0 : 2,
        };
        if (isMainThread(core, thread)) group.rank = Math.min(group.rank, 1);
        group.threads.push(grouped);
        groups.set(key, group);
      }
      return soFar();
    },
  };
}
