/** Turns keys and the pointer into selections. */
import type { KeyboardEvent, PointerEvent } from 'react';
import { least, most } from '../../bytes/sorted';
import type { HexLayout } from '../../model/hex-layout';
import { store } from '../../store';
import type { Viewport } from '../shared/EndlessList';
import { copySelection } from './copy';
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

function selectAt(target: Element | null, layout: HexLayout, isExtending: boolean): void {
  const line = layout.line(Number(target?.closest<HTMLElement>('[data-row]')?.dataset.row ?? -1));
  const cell = target?.closest<HTMLElement>('[data-column]')?.dataset;
  if (!line || (isExtending && !cell && !line.folded)) return;
  const position = most(line.start, least(line.end - 1n, line.origin + BigInt(cell?.column ?? 0)));
  moveTo(layout, position, Number(cell?.size ?? 1), isExtending);
}

export function onHexPointerDown(event: PointerEvent<HTMLElement>, layout: HexLayout): void {
  if (event.button !== 0) return;
  selectAt(event.target as Element, layout, event.shiftKey);
  if (event.pointerType === 'mouse') event.currentTarget.setPointerCapture(event.pointerId);
}

/** Dragging extends the selection, and scrolls once the pointer has left the rows. */
export function onHexPointerMove(event: PointerEvent<HTMLElement>, layout: HexLayout, { top }: Viewport): void {
  if (!event.currentTarget.hasPointerCapture(event.pointerId)) return;
  const box = event.currentTarget.getBoundingClientRect();
  const y = Math.max(box.top + 1, Math.min(box.bottom - 1, event.clientY));
  if (y !== event.clientY) store().setPanes({ hexTop: top + Math.sign(event.clientY - y) });
  selectAt(document.elementFromPoint(event.clientX, y), layout, true);
}
