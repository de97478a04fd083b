import { adviceOnNames, backtraceNotes, frameText, sourceText } from '../analysis/frame-text';
import { argumentsText, mannerOf } from '../analysis/frame-values';
import { unlessDamaged } from '../bytes/cursor';
import { remembered } from '../bytes/lazy';
import { withCommas } from '../bytes/notation';
import { lastIndexWhere, most } from '../bytes/sorted';
import { baseName } from '../bytes/text';
import type { Core } from '../model/core';
import { type Backtrace, backtrace } from '../unwind/backtrace';
import { folded, stackKey } from '../unwind/folding';
import { partHolding, stackParts } from '../unwind/stack-parts';
import type { FrameRow, Queries, ThreadGroup } from './protocol';
import { scopeAt } from './variables';

/** Grouping goes in slices, so that it never holds up another question for long. */
const SLICE_MS = 25;

export function backtraceQueries(core: Core): Pick<Queries, 'backtrace' | 'frame' | 'threadGroups'> {
  const walkedOf = remembered((index: number) => {
    const thread = core.threads[index];
    const walked: Backtrace = thread ? backtrace(core, thread) : { frames: [] };
    const advice = [adviceOnNames(core, walked.frames), ...backtraceNotes(core, walked.frames)]
      .filter(Boolean)
      .join(' ');
    return { ...walked, folds: folded(walked.frames), parts: stackParts(core, thread), advice };
  }, 1);

  const frameRow: Queries['frame'] = (thread, number, { radix, showEnvironment }) => {
    const { frames, parts } = walkedOf(thread);
    const frame = frames[number];
    if (!frame) return undefined;
    const { pc, place, trust, isDoubtful, isTailCall } = frame;
    const start = partHolding(parts, number)?.start ?? 0n;
    const address = most(frame.sp, start);
    return {
      number,
      pc,
      text: frameText(core, frame, radix),
      name: place.function,
      source: sourceText(frame),
      module: place.module && baseName(place.module),
      trust,
      arguments: place.line
        ? unlessDamaged(() => argumentsText(scopeAt(core, thread, number), mannerOf(core, showEnvironment))) ||
          undefined
        : undefined,
      isInlined: place.isInlined,
      isTailCall,
      isDoubtful,
      address,
      stackRow: Math.floor(Number(address - start) / core.abi.wordSize),
    };
  };

  const groups = new Map<string, { title: string; threads: number[] }>();
  let grouped = 0;

  return {
    frame: frameRow,

    backtrace(thread, { selected, opened }, { first, count }, style) {
      const { folds, advice, stoppedBy } = walkedOf(thread);
      let total = 0;
      const placed = folds.map((fold) => {
        const isOpen = fold.repeats > 1 ? opened.includes(fold.first) : undefined;
        const row = total;
        total += isOpen ? fold.period * fold.repeats : fold.period;
        return { fold, isOpen, row, size: total - row };
      });
      const rows: FrameRow[] = [];
      for (let row = first; row < Math.min(first + count, total); row++) {
        const own = placed[lastIndexWhere(placed.length, (index) => (placed[index]?.row ?? 0) <= row)];
        const frame = own && frameRow(thread, own.fold.first + row - own.row, style);
        if (!frame) break;
        const isCounted = own.isOpen === false || (own.isOpen && row === own.row);
        const text = `${frame.name ?? frame.text ?? '?'} × ${withCommas(own.fold.repeats)}`;
        rows.push(
          isCounted
            ? { ...frame, text, arguments: undefined, isOpen: row === own.row ? own.isOpen : undefined }
            : frame,
        );
      }
      const chosen = placed.findLast(({ fold }) => fold.first <= selected);
      const selectedRow = chosen ? chosen.row + ((selected - chosen.fold.first) % chosen.size) : -1;
      return {
        total,
        first,
        rows,
        selectedRow,
        stoppedBy,
        advice: total > 0 ? advice : 'This core gives no pc and sp to start from.',
      };
    },

    threadGroups(): readonly ThreadGroup[] | undefined {
      const until = performance.now() + SLICE_MS;
      for (let thread = core.threads[grouped]; thread; thread = core.threads[++grouped]) {
        if (performance.now() > until) return undefined;
        const walked = backtrace(core, thread);
        const key = thread.crashed ? `crashed ${grouped}` : stackKey(walked);
        const names = walked.frames.slice(0, 3).map((frame) => {
          const name = frame.place.function ?? frameText(core, frame, core.radix ?? 'hex') ?? '?';
          return frame.isDoubtful ? `(doubtful) ${name}` : name;
        });
        const group = groups.get(key) ?? { title: names.join(' ← '), threads: [] };
        group.threads.push(grouped);
        groups.set(key, group);
      }
      return [...groups.values()];
    },
  };
}
