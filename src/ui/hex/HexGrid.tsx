import { type ReactElement, useLayoutEffect, useMemo, useRef } from 'react';
import type { Space } from '../../bytes/field';
import { HexLayout, type HexSpan } from '../../model/hex-layout';
import { store, useStore } from '../../store';
import { useAnswer, useCore, useGroupSize, useRadix } from '../../store/hooks';
import { rangeOf } from '../../store/selection-slice';
import { EndlessList, type Viewport, viewportOf } from '../shared/EndlessList';
import { useSize } from '../shared/useSize';
import { rowAt, windowAround } from '../shared/window';
import { digitsOf, fittingBytesPerRow, HEX_ROW_HEIGHT, type HexFormat, rowWidth } from './geometry';
import { HexLineView, Ruler } from './HexLineView';
import { onHexKey, onHexPointerDown, onHexPointerMove } from './input';

const MIN_ADDRESS_DIGITS = 8;
/** Few processes have more than a page above this, which is no reason to widen every row. */
const USUAL_LIMIT = 1n << 48n;

/** A step just out of view scrolls by that step. A jump lands a third of the way down. */
function topThatShows(row: number, { top, visibleRows }: Viewport): number {
  if (row >= top && row < top + visibleRows) return top;
  if (row === top - 1) return row;
  return row === top + visibleRows ? top + 1 : row - Math.floor(visibleRows / 3);
}

export function HexGrid({ space, spans }: { readonly space: Space; readonly spans: readonly HexSpan[] }): ReactElement {
  const { littleEndian } = useCore().info;
  const radix = useRadix();
  const { groupSize } = useGroupSize();
  const chosenWidth = useStore((state) => state.settings.rowWidth);
  const selection = useStore((state) => state.selection);
  const hexTop = useStore((state) => state.hexTop);
  const outer = useRef<HTMLDivElement>(null);
  const inner = useRef<HTMLDivElement>(null);
  const { width } = useSize(outer);
  const { height } = useSize(inner);

  const isHigh = selection.cursor >= USUAL_LIMIT;
  const highest = useMemo(
    () => spans.findLast(({ folded, end }) => !folded && (isHigh || end <= USUAL_LIMIT))?.end ?? 1n,
    [spans, isHigh],
  );
  const shape = {
    radix,
    groupSize,
    littleEndian,
    addressDigits: Math.max(MIN_ADDRESS_DIGITS, digitsOf(highest - 1n, radix).length),
  };
  const bytesPerRow = chosenWidth === 'fit' ? fittingBytesPerRow(shape, width) : chosenWidth;
  const layout = useMemo(() => new HexLayout(spans, bytesPerRow), [spans, bytesPerRow]);
  const viewport = viewportOf(hexTop, layout.rowCount, HEX_ROW_HEIGHT, height);
  const lastShown = layout.line(Math.min(layout.rowCount - 1, viewport.top + viewport.visibleRows))?.origin ?? 0n;
  const addressDigits = Math.max(shape.addressDigits, digitsOf(lastShown, radix).length);
  const format: HexFormat = { ...shape, addressDigits, bytesPerRow };

  // biome-ignore lint/correctness/useExhaustiveDependencies: scrolling away from the cursor must not scroll back.
  useLayoutEffect(() => {
    if (height > 0) store().setPanes({ hexTop: topThatShows(layout.rowOf(selection.cursor), viewport) });
  }, [selection, layout, height > 0]);

  const answer = useAnswer('hexRows', space, bytesPerRow, windowAround(viewport.top, viewport.visibleRows));
  const page = answer?.args[0] === space && answer.args[1] === bytesPerRow ? answer.value : undefined;
  const selected = rangeOf(selection);

  return (
    <div className="hex-scroller" ref={outer}>
      <div className="hex-grid" style={{ minWidth: rowWidth(format) }}>
        <Ruler format={format} title={space === 'file' ? 'offset' : 'address'} />
        <div className="viewport" ref={inner}>
          <EndlessList
            role="grid"
            aria-label={space === 'file' ? 'Bytes of the file' : 'Bytes of memory'}
            viewport={viewport}
            onScroll={(top) => store().setPanes({ hexTop: top })}
            onKeyDown={(event) => onHexKey(event, layout, viewport, groupSize)}
            onPointerDown={(event) => onHexPointerDown(event, layout, format)}
            onPointerMove={(event) => onHexPointerMove(event, layout, format, viewport)}
            renderRow={(index, style) => {
              const line = layout.line(index);
              if (!line) return null;
              return (
                <HexLineView
                  line={line}
                  row={rowAt(page, index)}
                  rowIndex={index}
                  format={format}
                  selected={selected}
                  cursor={selection.cursor}
                  style={style}
                />
              );
            }}
          />
        </div>
      </div>
    </div>
  );
}
