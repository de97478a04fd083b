import { backtraceNotes, frameText, sourceText } from '../../../analysis/frame-text';
import { argumentsText, mannerOf } from '../../../analysis/frame-values';
import { unlessDamaged } from '../../../bytes/cursor';
import { remembered } from '../../../bytes/lazy';
import { lastIndexWhere, most } from '../../../bytes/sorted';
import { baseName } from '../../../bytes/text';
import type { Core } from '../../../model/core';
import type { Trust } from '../../../model/frames';
import { shortName } from '../../../model/short-names';
import { libraryOf } from '../../../runtimes/own-frames';
import { type Backtrace, backtrace } from '../../../unwind/backtrace';
import { partHolding, stackParts } from '../../../unwind/stack-parts';
import type { Queries } from '../../protocol';
import type { TreePage, TreeRow } from '../tree';
import { scopeAt } from '../variables';
import { adviceOnOwnNames, type Run, runsOf } from './frame-runs';

export interface BacktraceView {
  readonly selected: number;
  /** The folds that the user has opened. A run of library frames is also open while it holds the selected frame. */
  readonly opened: readonly number[];
  /** The heading that the cursor has moved to from the selected frame. */
  readonly cursor?: { readonly fold: number; readonly isOpen: boolean };
}

export interface FrameRow {
  readonly number: number;
  readonly pc: bigint;
  readonly text?: string;
  /** `text` without a return type, template arguments or parameters. */
  readonly shortText?: string;
  readonly name?: string;
  /** Like `order.cc:88`. */
  readonly source?: string;
  readonly module?: string;
  readonly trust: Trust;
  /** Like `n=3, order=…`. */
  readonly arguments?: string;
  readonly isInlined?: boolean;
  readonly isTailCall?: boolean;
  readonly isDoubtful?: boolean;
  /** Where the frame begins in the dumped stack, and which of Stack's rows that is. */
  readonly address: bigint;
  readonly stackRow: number;
}

export interface BacktraceRow extends Pick<TreeRow, 'depth' | 'isOpen'> {
  /** For a heading, the first of its frames. */
  readonly frame: FrameRow;
  /** What `opened` knows it by. Set for a heading, and for the first frame of a recursion. */
  readonly fold?: number;
  readonly repeats?: number;
  /** Set for the row that stands for a run of library frames. */
  readonly heading?: string;
  /** The mark of a heading that has doubtful frames. */
  readonly doubt?: string;
}

export interface BacktracePage extends TreePage<BacktraceRow> {
  /** For each row, 1 if it is a frame with a source line. Missing where there are too many rows. */
  readonly hasSource?: Uint8Array;
  /** What the list cannot show. */
  readonly advice: string;
  /** Which files would name more of the program's frames. */
  readonly wanted?: string;
  /** Why the frames end before the stack does. */
  readonly stoppedBy?: string;
}

/** A list whose rows differ in height costs time for each of them. */
const MAX_MEASURED_ROWS = 4096;

/** Rows that follow each other: a heading, one frame or a recursion. */
interface Stretch extends Omit<BacktraceRow, 'frame'> {
  readonly first: number;
  readonly row: number;
  readonly size: number;
}

function stretchesOf(runs: readonly Run[], { selected, opened, cursor }: BacktraceView): Stretch[] {
  const stretches: Stretch[] = [];
  let row = 0;
  function add(stretch: Omit<Stretch, 'row'>): void {
    stretches.push({ ...stretch, row });
    row += stretch.size;
  }
  for (const { first, end, folds, heading, doubt } of runs) {
    if (heading) {
      const holdsSelected = first <= selected && selected < end;
      const isOpen = cursor?.fold === first ? cursor.isOpen : holdsSelected || opened.includes(first);
      add({ first, size: 1, depth: 0, fold: first, isOpen, heading, doubt });
      if (!isOpen) continue;
    }
    for (const { first, period, repeats } of folds) {
      const isOpen = opened.includes(first);
      if (repeats === 1) add({ first, size: 1, depth: heading ? 1 : 0 });
      else add({ first, size: isOpen ? period * repeats : period, depth: 0, fold: first, isOpen, repeats });
    }
  }
  return stretches;
}

export function backtraceQueries(core: Core): Pick<Queries, 'backtrace' | 'frame'> {
  const walkedOf = remembered((index: number) => {
    const thread = core.threads[index];
    const walked: Backtrace = thread ? backtrace(core, thread) : { frames: [] };
    const { frames } = walked;
    const runs = runsOf(core, frames);
    const guesses = frames.filter((frame) => frame.isDoubtful && !libraryOf(core, frame));
    const advice = backtraceNotes(core, guesses).join(' ');
    return { ...walked, runs, parts: stackParts(core, thread), advice, wanted: adviceOnOwnNames(core, frames) };
  }, 1);

  const frameRow: Queries['frame'] = (thread, number, { radix, showEnvironment }) => {
    const { frames, parts } = walkedOf(thread);
    const frame = frames[number];
    if (!frame) return undefined;
    const { pc, place, trust, isDoubtful, isTailCall } = frame;
    const start = partHolding(parts, number)?.start ?? 0n;
    const address = most(frame.sp, start);
    const name = place.function && shortName(place.function);
    return {
      number,
      pc,
      text: frameText(core, frame, radix),
      shortText: frameText(core, { ...frame, place: { ...place, function: name } }, radix),
      name: place.function,
      source: sourceText(frame),
      module: place.module && baseName(place.module),
      trust,
      arguments: place.line
        ? unlessDamaged(() => argumentsText(scopeAt(core, thread, number), mannerOf(core, showEnvironment), true)) ||
          undefined
        : undefined,
      isInlined: place.isInlined,
      isTailCall,
      isDoubtful,
      address,
      stackRow: Math.floor(Number(address - start) / core.abi.wordSize),
    };
  };

  return {
    frame: frameRow,

    backtrace(thread, view, { first, count }, style) {
      const { frames, runs, advice, wanted, stoppedBy } = walkedOf(thread);
      const stretches = stretchesOf(runs, view);
      const total = stretches.reduce((sum, { size }) => sum + size, 0);
      const stretchAt = (row: number): Stretch | undefined =>
        stretches[lastIndexWhere(stretches.length, (index) => (stretches[index]?.row ?? 0) <= row)];
      const rows: BacktraceRow[] = [];
      for (let row = first; row < Math.min(first + count, total); row++) {
        const own = stretchAt(row);
        const frame = own && frameRow(thread, own.first + row - own.row, style);
        if (!frame) break;
        const { depth, fold, isOpen, repeats, heading, doubt } = own;
        if (row === own.row) rows.push({ frame, depth, fold, isOpen, repeats, heading, doubt });
        else rows.push({ frame, depth, repeats: isOpen ? undefined : repeats });
      }
      function hasSource(row: number): number {
        const own = stretchAt(row);
        return own && !own.heading && frames[own.first + row - own.row]?.place.file ? 1 : 0;
      }
      const chosen = stretches.findLast((each) => each.first <= view.selected);
      const atCursor = view.cursor && stretches.find(({ fold }) => fold === view.cursor?.fold);
      return {
        total,
        first,
        rows,
        selectedRow: atCursor?.row ?? (chosen ? chosen.row + ((view.selected - chosen.first) % chosen.size) : -1),
        hasSource:
          total > MAX_MEASURED_ROWS ? undefined : Uint8Array.from({ length: total }, (_, row) => hasSource(row)),
        stoppedBy,
        wanted,
        advice: total > 0 ? advice : 'This core gives no pc and sp to start from.',
      };
    },
  };
}
