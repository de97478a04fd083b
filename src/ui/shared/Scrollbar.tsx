import { type PointerEvent, type ReactElement, useRef } from 'react';

const MIN_THUMB = 24;

interface ScrollbarProps {
  readonly top: number;
  readonly maxTop: number;
  readonly visibleRows: number;
  readonly height: number;
  readonly onScroll: (top: number) => void;
}

/** Spans any number of rows. It is for the pointer only: the keys belong to the list. */
export function Scrollbar({ top, maxTop, visibleRows, height, onScroll }: ScrollbarProps): ReactElement {
  const grabbedAt = useRef(0);
  const thumbHeight = Math.max(MIN_THUMB, (height * visibleRows) / (maxTop + visibleRows));
  const travel = Math.max(1, height - thumbHeight);
  const thumbTop = maxTop > 0 ? (travel * top) / maxTop : 0;
  const yOf = (event: PointerEvent): number => event.clientY - event.currentTarget.getBoundingClientRect().top;
  const dragTo = (event: PointerEvent): void =>
    onScroll(Math.round(((yOf(event) - grabbedAt.current) / travel) * maxTop));

  function onPointerDown(event: PointerEvent): void {
    const withinThumb = yOf(event) - thumbTop;
    const isOnThumb = withinThumb >= 0 && withinThumb <= thumbHeight;
    grabbedAt.current = isOnThumb ? withinThumb : thumbHeight / 2;
    event.currentTarget.setPointerCapture(event.pointerId);
    if (!isOnThumb) dragTo(event);
  }

  return (
    <div
      className="scrollbar"
      aria-hidden="true"
      onPointerDown={onPointerDown}
      onPointerMove={(event) => event.currentTarget.hasPointerCapture(event.pointerId) && dragTo(event)}
    >
      {maxTop > 0 && <div className="thumb" style={{ height: thumbHeight, translate: `0 ${thumbTop}px` }} />}
    </div>
  );
}
