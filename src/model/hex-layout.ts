import type { Space } from '../bytes/field';
import { type Extent, indexAtOrBelow, lastIndexWhere, least, most } from '../bytes/sorted';
import { addressSpaceNamed, type Core } from './core';

/** A stretch of a hex dump: rows of bytes, or one row that stands for a gap. */
export interface HexSpan extends Extent {
  readonly folded: boolean;
}

export interface HexLine extends HexSpan {
  /** The position of the row's first column, which is before `start` when the span begins mid-row. */
  readonly origin: bigint;
}

/** The spans that cover a whole space. Lost bytes keep their rows, so that they are seen to be lost. */
export function hexSpans(core: Core, space: Space): HexSpan[] {
  if (space === 'file') return [{ start: 0n, end: BigInt(core.statedSize), folded: false }];
  const memory = addressSpaceNamed(core, space);
  const spans: HexSpan[] = [];
  for (const { start, end, state } of memory.runs(0n, memory.limit)) {
    const folded = state === 'unmapped' || state === 'not-dumped';
    const previous = spans.at(-1);
    if (previous && !previous.folded && !folded) spans[spans.length - 1] = { ...previous, end };
    else spans.push({ start, end, folded });
  }
  return spans;
}

/** Numbers the rows of a hex dump. Once gaps are folded, even a 64-bit space has few enough for a `number`. */
export class HexLayout {
  readonly rowCount: number;
  private readonly firstRows: number[] = [];
  private readonly width: bigint;

  constructor(
    private readonly spans: readonly HexSpan[],
    readonly bytesPerRow: number,
  ) {
    this.width = BigInt(bytesPerRow);
    let rows = 0;
    for (const { start, end, folded } of spans) {
      this.firstRows.push(rows);
      rows += folded ? 1 : Number((end - 1n) / this.width - start / this.width) + 1;
    }
    this.rowCount = rows;
  }

  get last(): bigint {
    return (this.spans.at(-1)?.end ?? 1n) - 1n;
  }

  rowOf(position: bigint): number {
    const index = Math.max(0, indexAtOrBelow(this.spans, position));
    const span = this.spans[index];
    if (!span) return 0;
    const within = span.folded ? 0n : least(position, span.end - 1n) / this.width - span.start / this.width;
    return (this.firstRows[index] ?? 0) + Number(within);
  }

  line(row: number): HexLine | undefined {
    const index = lastIndexWhere(this.spans.length, (each) => (this.firstRows[each] ?? 0) <= row);
    const span = this.spans[index];
    if (!span || row >= this.rowCount) return undefined;
    if (span.folded) return { ...span, origin: span.start };
    const origin = (span.start / this.width + BigInt(row - (this.firstRows[index] ?? 0))) * this.width;
    return { origin, start: most(origin, span.start), end: least(origin + this.width, span.end), folded: false };
  }

  /** The same column, `rows` further down. */
  movedByRows(position: bigint, rows: number): bigint {
    const line = this.line(Math.max(0, Math.min(this.rowCount - 1, this.rowOf(position) + rows)));
    if (!line || line.folded) return line?.start ?? position;
    return most(line.start, least(line.end - 1n, line.origin + (position % this.width)));
  }

  /** `bytes` further on, where a gap counts as one step. */
  movedByBytes(position: bigint, bytes: number): bigint {
    const line = this.line(this.rowOf(position));
    const wanted = line?.folded ? (bytes < 0 ? line.start - 1n : line.end) : position + BigInt(bytes);
    if (wanted < 0n || wanted > this.last) return position;
    const target = this.line(this.rowOf(wanted));
    return target?.folded ? target.start : wanted;
  }
}
