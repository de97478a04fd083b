import { type CSSProperties, type KeyboardEvent, type ReactElement, useRef } from 'react';
import { inRadix } from '../../bytes/notation';
import { contains } from '../../bytes/sorted';
import { store, useStore } from '../../store';
import { useAnswer, useCore, useRadix, useStyle } from '../../store/hooks';
import { rangeOf } from '../../store/selection-slice';
import type { StackRow } from '../../worker/queries/frames/registers-and-stack';
import { classes } from '../shared/classes';
import { EndlessList, viewportOf } from '../shared/EndlessList';
import { Holds } from '../shared/Holds';
import { inMemory, Link } from '../shared/Link';
import { Empty, Pane } from '../shared/Pane';
import { Pointer, Steps } from '../shared/Steps';
import { useSize } from '../shared/useSize';
import { rowAt, windowAround } from '../shared/window';
import './stack.css';

const ROW_HEIGHT = 22;

function Slot({ row, style }: { readonly row: StackRow; readonly style: CSSProperties }): ReactElement {
  const { wordSize } = useCore().info;
  const radix = useRadix();

  const { address, isInChosenFrame, beginsFrame, leadsToDoubtful, fromSp, isFramePointer, value, absence, steps } = row;
  const isSelected = useStore(
    ({ selection }) =>
      selection.space === 'memory' &&
      contains({ start: address, end: address + BigInt(wordSize) }, rangeOf(selection).start),
  );
  return (
    <div
      role="row"
      className={classes(
        'row stack-row',
        beginsFrame && 'begins-frame',
        isInChosenFrame && 'in-frame',
        isSelected && 'selected',
      )}
      style={style}
    >
      <span role="rowheader" className="mono dim">
        <Link to={inMemory(address)} length={wordSize} title={inRadix(address, radix)}>
          {fromSp}
        </Link>
        {isFramePointer && (
          <span className="is-stack" title="The frame pointer points here">
            {' '}
            fp
          </span>
        )}
      </span>
      <span role="cell" className={classes('mono right', value === 0n && 'dim')}>
        {value === undefined ? (
          <span className="is-fault">{absence}</span>
        ) : (
          <Pointer text={inRadix(value, radix)} steps={steps} />
        )}
      </span>
      <span role="cell" className="clip dim">
        {leadsToDoubtful && (
          <span
            className="is-warning"
            title="The frame that begins after this word is a guess, or was reached from one"
          >
            doubtful{' '}
          </span>
        )}
        <Holds names={row.holds} />
        <Steps steps={steps} />
      </span>
    </div>
  );
}

export function StackPane(): ReactElement {
  const { threads, wordSize } = useCore().info;
  const style = useStyle();
  const thread = useStore((state) => state.thread);
  const stackTop = useStore((state) => state.stackTop);
  const area = useRef<HTMLDivElement>(null);
  const { height } = useSize(area);
  const frame = useStore((state) => state.frame);
  const page = useAnswer('stack', thread, frame, windowAround(stackTop, height / ROW_HEIGHT), style)?.value;
  const viewport = viewportOf(stackTop, page?.total ?? 0, ROW_HEIGHT, height);
  const { top, maxTop, visibleRows } = viewport;
  const scrollTo = (row: number): void => store().setPanes({ stackTop: Math.max(0, Math.min(maxTop, row)) });

  function onKeyDown(event: KeyboardEvent): void {
    const tops: Partial<Record<string, number>> = {
      ArrowUp: top - 1,
      ArrowDown: top + 1,
      PageUp: top - visibleRows,
      PageDown: top + visibleRows,
      Home: 0,
      End: maxTop,
    };
    const wanted = tops[event.key];
    if (wanted === undefined) return;
    event.preventDefault();
    scrollTo(wanted);
  }

  const first = rowAt(page, top);
  const widths = {
    '--offset-width': `${Math.max(7, rowAt(page, top + visibleRows - 1)?.fromSp.length ?? 0) + 4}ch`,
    '--value-width': `${Math.max(10, inRadix((1n << BigInt(wordSize * 8)) - 1n, style.radix).length)}ch`,
  } as CSSProperties;
  const tools = (
    <span className="dim clip push stack-caption">
      {first && (
        <>
          from <Link to={inMemory(first.address)} length={wordSize} className="mono" /> ·{' '}
        </>
      )}
      {threads[thread]?.title}
    </span>
  );
  return (
    <Pane name="Stack" tools={tools}>
      {page?.notice &&
        (page.total === 0 ? <Empty>{page.notice}</Empty> : <p className="stack-notice is-warning">{page.notice}</p>)}
      <div className="viewport stack" ref={area} style={widths}>
        {page && page.total > 0 && (
          <EndlessList
            role="table"
            aria-label="Words on the stack"
            viewport={viewport}
            onScroll={scrollTo}
            onKeyDown={onKeyDown}
            renderRow={(index, rowStyle) => {
              const row = rowAt(page, index);
              return row ? <Slot row={row} style={rowStyle} /> : null;
            }}
          />
        )}
      </div>
    </Pane>
  );
}
