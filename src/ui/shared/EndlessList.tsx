import {
  type CSSProperties,
  type HTMLAttributes,
  type ReactElement,
  type TouchEvent,
  useRef,
  type WheelEvent,
} from 'react';
import { List, type RowComponentProps } from 'react-window';
import { Scrollbar } from './Scrollbar';

export interface Viewport {
  readonly top: number;
  readonly maxTop: number;
  /** How many rows fit whole. */
  readonly visibleRows: number;
  readonly rowHeight: number;
  readonly height: number;
}

export function viewportOf(top: number, rowCount: number, rowHeight: number, height: number): Viewport {
  const visibleRows = Math.max(1, Math.floor(height / rowHeight));
  const maxTop = Math.max(0, rowCount - visibleRows);
  return { top: Math.max(0, Math.min(top, maxTop)), maxTop, visibleRows, rowHeight, height };
}

interface RowProps {
  readonly top: number;
  readonly renderRow: (index: number, style: CSSProperties) => ReactElement | null;
}

interface EndlessListProps extends Omit<HTMLAttributes<HTMLDivElement>, 'onScroll'>, Pick<RowProps, 'renderRow'> {
  readonly viewport: Viewport;
  readonly onScroll: (top: number) => void;
}

function Row({ index, style, top, renderRow }: RowComponentProps<RowProps>): ReactElement | null {
  return renderRow(top + index, style);
}

/**
 * A list of any length. No element can be taller than 33 million pixels, which is 27 MB of hex, so react-window
 * draws one screenful, and scrolling changes which rows those are.
 */
export function EndlessList({ viewport, renderRow, onScroll, ...attributes }: EndlessListProps): ReactElement {
  const { top, maxTop, visibleRows, rowHeight } = viewport;
  // Several events can come between two renders, and a trackpad's are each less than a row.
  const exact = useRef(top);
  const touchedAt = useRef(0);
  const scrollTo = (wanted: number): void => {
    exact.current = Math.max(0, Math.min(maxTop, wanted));
    onScroll(Math.round(exact.current));
  };
  const rendered = useRef(top);
  if (rendered.current !== top && Math.round(exact.current) !== top) exact.current = top;
  rendered.current = top;

  function onWheel({ deltaMode, deltaY, ctrlKey }: WheelEvent): void {
    const rowsPerUnit = [1 / rowHeight, 1, visibleRows][deltaMode] ?? 0;
    if (!ctrlKey) scrollTo(exact.current + deltaY * rowsPerUnit);
  }

  function onTouch({ type, touches }: TouchEvent): void {
    const y = touches[0]?.clientY ?? 0;
    if (type === 'touchmove') scrollTo(exact.current + (touchedAt.current - y) / rowHeight);
    touchedAt.current = y;
  }

  return (
    <div className="endless" onWheel={onWheel} onTouchStart={onTouch} onTouchMove={onTouch}>
      <List
        {...attributes}
        tabIndex={0}
        style={{ overflow: 'clip' }}
        rowCount={visibleRows + 1}
        rowHeight={rowHeight}
        rowComponent={Row}
        rowProps={{ top, renderRow }}
      />
      <Scrollbar {...viewport} onScroll={scrollTo} />
    </div>
  );
}
