import type { ReactElement } from 'react';
import { inRadix } from '../../bytes/notation';
import { withoutParameters } from '../../model/qualified-names';
import { store, useStore } from '../../store';
import { useAnswer, useCore, useRadix, useStyle } from '../../store/hooks';
import type { BacktracePage, FrameRow, TreeRow } from '../../worker/protocol';
import { classes } from '../shared/classes';
import { copy } from '../shared/clipboard';
import { IconButton } from '../shared/controls';
import { Action, Link } from '../shared/Link';
import { Empty, Pane } from '../shared/Pane';
import { TreeList } from '../shared/TreeList';
import { useWindow } from '../shared/window';
import { briefArguments } from './brief-arguments';
import { selectFrame } from './show-frame';
import { ThreadChoice } from './ThreadChoice';
import './backtrace.css';

type Row = FrameRow & TreeRow;

const TRUSTS: Readonly<Record<FrameRow['trust'], readonly [tag: string, explanation: string]>> = {
  context: ['context', "From the thread's registers"],
  cfi: ['cfi', "From the code's unwind tables"],
  'frame-pointer': ['chain', 'From the chain of frames on the stack'],
  'link-register': ['lr', 'From the link register'],
  'signal-frame': ['signal', 'From the state that was saved for a signal handler'],
  scan: ['scan', 'From a word on the stack that looks like a return address'],
};

function rowsOf({ rows }: BacktracePage): Row[] {
  return rows.map((row) => ({ ...row, key: String(row.number), name: row.name ?? '', depth: 0, offset: 0, size: 0 }));
}

/** Arguments take the place of the parameters' types. */
function FrameName({ row: { text = '?', name, module, arguments: values } }: { readonly row: Row }): ReactElement {
  const whole = [text, values && `(${values})`, module && `in ${module}`].filter(Boolean).join(' ');
  return (
    <span className={classes('mono clip', !name && 'dim')} title={whole}>
      {values ? withoutParameters(text) : text}
      {values && <span className="dim">({briefArguments(values)})</span>}
    </span>
  );
}

function Trust({ row: { trust, isInlined, isTailCall, isDoubtful } }: { readonly row: Row }): ReactElement {
  const [tag, explanation] = isInlined
    ? ['inlined', 'The compiler put this call inside the next frame']
    : isTailCall
      ? ['tail call', 'It jumped to its callee and left the stack. The debug information shows that it ran']
      : TRUSTS[trust];
  return (
    <span
      className={classes('trust', isDoubtful ? 'is-warning' : 'dim')}
      title={
        explanation +
        (isDoubtful
          ? '. It is a guess, or was reached from one: this call may have ended, or others may be missing before it'
          : '')
      }
    >
      {isDoubtful ? 'doubtful' : tag}
    </span>
  );
}

function Where({ row }: { readonly row: Row }): ReactElement {
  const { codeSpace } = useCore().info;
  const pc = inRadix(row.pc, useRadix());
  function showSource(): void {
    selectFrame(row, true);
    store().showPane('Source');
  }
  return row.source ? (
    <Action className="dim clip" title={`${row.source}, at ${pc}`} onFollow={showSource} skipsTab>
      {row.source}
    </Action>
  ) : (
    <Link to={{ space: codeSpace, position: row.pc }} className="mono is-code" skipsTab />
  );
}

export function BacktracePane(): ReactElement {
  const { engine } = useCore();
  const style = useStyle();
  const thread = useStore((state) => state.thread);
  const frame = useStore((state) => state.frame);
  const opened = useStore((state) => state.openedFolds);
  const [window, setWindow] = useWindow();
  const view = { selected: frame, opened };
  const answer = useAnswer('backtrace', thread, view, window, style);
  const page = answer?.value;

  function toggle({ number, isOpen }: Row): void {
    store().setPanes({ openedFolds: isOpen ? opened.filter((each) => each !== number) : [...opened, number] });
  }

  return (
    <Pane
      name="Backtrace"
      tools={
        <>
          <ThreadChoice />
          {page && page.total > 0 && (
            <IconButton
              icon="copy"
              label="Copy backtrace"
              onClick={() => copy('the backtrace', async () => (await engine.ask('backtraceText', thread)).text())}
            />
          )}
        </>
      }
    >
      {page?.total === 0 && <Empty>{page.advice}</Empty>}
      {page && page.total > 0 && (
        <>
          <TreeList
            label="Frames"
            rowClassName="frame-row"
            page={{ ...page, rows: rowsOf(page) }}
            revealKey={`${answer.args[0]} ${answer.args[1].selected}`}
            renderName={(row) => (
              <>
                <span className="frame-number dim">{row.number}</span>
                <FrameName row={row} />
              </>
            )}
            renderRest={(row) => (
              <>
                <Where row={row} />
                <Trust row={row} />
              </>
            )}
            fetchRow={async (first) =>
              rowsOf(await engine.ask('backtrace', thread, view, { first, count: 1 }, style))[0]
            }
            onWindow={setWindow}
            onSelect={selectFrame}
            onToggle={toggle}
            onActivate={() => store().showPane('Disassembly')}
          />
          {page.stoppedBy && (
            <p className="advice is-warning" title={page.stoppedBy}>
              {page.stoppedBy}
            </p>
          )}
          {page.advice && (
            <p className="advice dim" title={page.advice}>
              {page.advice}
            </p>
          )}
        </>
      )}
    </Pane>
  );
}
