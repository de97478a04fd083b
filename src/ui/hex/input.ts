/** Turns keys and the pointer into selections. */
import type { KeyboardEvent, PointerEvent } from 'react';
import { least, most } from '../../bytes/sorted';
import type { HexLayout } from '../../model/hex-layout';
import { store } from '../../store';
import type { Viewport } from '../shared/EndlessList';
import { copySelection } from './copy';
import { groupAt, type HexFormat } from './geometry';
import { followPointer } from './jumps';

/** Selects the group at `position`, or extends the selection to take it in. */
function moveTo(layout: HexLayout, position: bigint, groupSize: number, isExtending: boolean): void {
  const { space, anchor, cursor } = store().selection;
  const size = BigInt(groupSize);
  const line = layout.line(layout.rowOf(position));
  if (!line) return;
  const groupOf = (at: bigint): bigint => at - (at % size);
  const first = most(line.start, groupOf(position));
  const last = line.folded ? first : least(line.end - 1n, groupOf(position) + size - 1n);
  if (!isExtending) {
    store().select({ space, cursor: first, anchor: last });
    return;
  }
  const isForwards = first >= groupOf(anchor);
  const next = isForwards
    ? { anchor: groupOf(anchor), cursor: last }
    : { anchor: least(layout.last, groupOf(anchor) + size - 1n), cursor: first };
  if (next.anchor !== anchor || next.cursor !== cursor) store().select({ space, ...next });
}

export function onHexKey(
  event: KeyboardEvent,
  layout: HexLayout,
  { top, visibleRows }: Viewport,
  groupSize: number,
): void {
  if (event.altKey) return;
  const isCommand = event.ctrlKey || event.metaKey;
  if (isCommand && event.key.toLowerCase() === 'c') {
    event.preventDefault();
    void copySelection('hex');
    return;
  }
  const { cursor } = store().selection;
  const line = layout.line(layout.rowOf(cursor));
  const page = (rows: number): bigint => {
    store().setPanes({ hexTop: top + rows });
    return layout.movedByRows(cursor, rows);
  };
  const moves: Partial<Record<string, () => bigint | undefined>> = {
    ArrowLeft: () => layout.movedByBytes(cursor, -groupSize),
    ArrowRight: () => layout.movedByBytes(cursor, groupSize),
    ArrowUp: () => (event.metaKey ? 0n : layout.movedByRows(cursor, -1)),
    ArrowDown: () => (event.metaKey ? layout.last : layout.movedByRows(cursor, 1)),
    PageUp: () => page(-visibleRows),
    PageDown: () => page(visibleRows),
    Home: () => (isCommand ? 0n : line?.start),
    End: () => (isCommand ? layout.last : line && line.end - 1n),
  };
  const position = moves[event.key]?.();
  if (position !== undefined) moveTo(layout, position, groupSize, event.shiftKey);
  else if (event.key === 'Enter') void followPointer();
  else return;
  event.preventDefault();
}

/** The cell under a point, or the nearest in its row. */
function cellAt(row: Element, x: number, format: HexFormat): { column: number; size: number } {
  const [digits, text] = [...row.querySelectorAll('[role="gridcell"]')].map((part) => part.getBoundingClientRect());
  if (!digits || !text) return { column: 0, size: 1 };
  if (x < text.left) return { column: groupAt((x - digits.left) / digits.width, format), size: format.groupSize };
  return {
    column: Math.min(format.bytesPerRow - 1, Math.floor(((x - text.left) / text.width) * format.bytesPerRow)),
    size: 1,
  };
}

function selectAt(
  event: PointerEvent<HTMLElement>,
  y: number,
  layout: HexLayout,
  format: HexFormat,
  isExtending: boolean,
): void {
  const row = [...event.currentTarget.querySelectorAll<HTMLElement>('[data-row]')].findLast(
    (each) => each.getBoundingClientRect().top <= y,
  );
  const line = layout.line(Number(row?.dataset.row ?? -1));
  if (!row || !line) return;
  const { column, size } = cellAt(row, event.clientX, format);
  moveTo(layout, most(line.start, least(line.end - 1n, line.origin + BigInt(column))), size, isExtending);
}

export function onHexPointerDown(event: PointerEvent<HTMLElement>, layout: HexLayout, format: HexFormat): void {
  if (event.button !== 0) return;
  selectAt(event, event.clientY, layout, format, event.shiftKey);
  if (event.pointerType === 'mouse') event.currentTarget.setPointerCapture(event.pointerId);
}

/** Dragging extends the selection, and scrolls once the pointer has left the rows. */
export function onHexPointerMove(
  event: PointerEvent<HTMLElement>,
  layout: HexLayout,
  format: HexFormat,
  { top }: Viewport,
): void {
  if (!event.currentTarget.hasPointerCapture(event.pointerId)) return;
  const box = event.currentTarget.getBoundingClientRect();
  const y = Math.max(box.top + 1, Math.min(box.bottom - 1, event.clientY));
  if (y !== event.clientY) store().setPanes({ hexTop: top + Math.sign(event.clientY - y) });
  selectAt(event, y, layout, format, true);
}
