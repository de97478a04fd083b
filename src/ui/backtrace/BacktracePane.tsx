import type { ReactElement } from 'react';
import type { Place } from '../../bytes/field';
import { inRadix } from '../../bytes/notation';
import { store, useStore } from '../../store';
import { useAnswer, useCore, useStyle } from '../../store/hooks';
import { selectionOf } from '../../store/selection-slice';
import type { BacktracePage, FrameRow, TreeRow } from '../../worker/protocol';
import { classes } from '../shared/classes';
import { inMemory, Link } from '../shared/Link';
import { Empty, Pane } from '../shared/Pane';
import { TreeList } from '../shared/TreeList';
import { useWindow } from '../shared/window';
import { ThreadChoice } from './ThreadChoice';
import './backtrace.css';

type Row = FrameRow & TreeRow & { readonly number: number };

const TRUSTS: Readonly<Record<FrameRow['trust'], readonly [tag: string, explanation: string]>> = {
  context: ['context', "From the thread's registers"],
  'frame-pointer': ['chain', 'From the chain of frames on the stack'],
  'link-register': ['lr', 'From the link register'],
  'signal-frame': ['signal', 'From the state that was saved for a signal handler'],
};

function rowsOf({ rows, first }: BacktracePage): Row[] {
  return rows.map((row, index) => ({
    ...row,
    number: first + index,
    key: String(first + index),
    name: '',
    depth: 0,
    offset: 0,
    size: 0,
  }));
}

export function BacktracePane(): ReactElement {
  const { engine, info } = useCore();
  const style = useStyle();
  const thread = useStore((state) => state.thread);
  const frame = useStore((state) => state.frame);
  const [window, setWindow] = useWindow();
  const page = useAnswer('backtrace', thread, window, style)?.value;
  const inCode = (position: bigint): Place => ({ space: info.codeSpace, position });

  function select({ number, address, stackRow }: Row, isJump: boolean): void {
    const { goTo, select: selectBytes, setFocus, setPanes } = store();
    if (isJump) goTo(inMemory(address), info.wordSize);
    else selectBytes(selectionOf({ space: 'memory', start: address, end: address + BigInt(info.wordSize) }));
    setFocus({ frame: number });
    setPanes({ stackTop: stackRow });
  }

  return (
    <Pane name="Backtrace" tools={<ThreadChoice />}>
      {page?.total === 0 && <Empty>{page.advice}</Empty>}
      {page && page.total > 0 && (
        <>
          <TreeList
            label="Frames"
            rowClassName="frame-row"
            page={{ ...page, rows: rowsOf(page), selectedRow: Math.min(frame, page.total - 1) }}
            revealKey={`${thread} ${frame}`}
            renderName={({ number, text, isNamed, module }) => (
              <>
                <span className="frame-number dim">{number}</span>
                <span
                  className={classes('mono clip', !isNamed && 'dim')}
                  title={[text, module].filter(Boolean).join(' in ')}
                >
                  {text ?? '?'}
                </span>
              </>
            )}
            renderRest={({ pc, trust, isDoubtful }) => (
              <>
                <Link to={inCode(pc)} className="mono is-code" skipsTab>
                  {inRadix(pc, style.radix)}
                </Link>
                <span
                  className={classes('trust', isDoubtful ? 'is-warning' : 'dim')}
                  title={
                    TRUSTS[trust][1] +
                    (isDoubtful ? '. It may be left over from an earlier call, or not be code at all' : '')
                  }
                >
                  {isDoubtful ? 'possible' : TRUSTS[trust][0]}
                </span>
              </>
            )}
            fetchRow={async (first) => rowsOf(await engine.ask('backtrace', thread, { first, count: 1 }, style))[0]}
            onWindow={setWindow}
            onSelect={select}
            onToggle={() => undefined}
            onActivate={({ pc }) => store().goTo(inCode(pc))}
          />
          <p className="advice dim" title={page.advice}>
            {page.advice}
          </p>
        </>
      )}
    </Pane>
  );
}
