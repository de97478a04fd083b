import { type KeyboardEvent, type ReactElement, useState } from 'react';
import { store, useStore } from '../../store';
import { useAnswer, useCore, useStyle } from '../../store/hooks';
import type { BacktraceRow, BacktraceView } from '../../worker/queries/frames/backtrace';
import { Advice, useIsSample } from '../shared/Advice';
import { classes } from '../shared/classes';
import { copy } from '../shared/clipboard';
import { IconButton } from '../shared/controls';
import { Empty, Pane } from '../shared/Pane';
import { TreeList } from '../shared/TreeList';
import { useWindow } from '../shared/window';
import { ThreadChoice } from '../threads/ThreadChoice';
import { Doubt, FrameName, FramePlace, wholeFrameText } from './FrameLines';
import { selectFrame } from './show-frame';
import './backtrace.css';

const [ONE_LINE, TWO_LINES] = [24, 42];

function copyOnKey(event: KeyboardEvent, { frame, heading }: BacktraceRow): void {
  if (event.key === 'c' && (event.ctrlKey || event.metaKey) && !heading && getSelection()?.isCollapsed !== false)
    void copy('the frame', async () => wholeFrameText(frame));
}

export function BacktracePane(): ReactElement {
  const isSample = useIsSample();
  const { engine, info } = useCore();
  const style = useStyle();
  const thread = useStore((state) => state.thread);
  const selected = useStore((state) => state.frame);
  const opened = useStore((state) => state.openedFolds);
  const isCompact = useStore((state) => state.view === 'File');
  // A heading is no frame, so the cursor can rest on it while the other panes stay where they are.
  const [rest, setRest] = useState<Pick<BacktraceView, 'selected' | 'cursor'> & { readonly thread: number }>();
  if (rest && (rest.thread !== thread || rest.selected !== selected)) setRest(undefined);
  const [window, setWindow] = useWindow();
  const view = { selected, opened, cursor: rest?.cursor };
  const answer = useAnswer('backtrace', thread, view, window, style);
  const page = answer?.value;

  function toggle({ fold = 0, isOpen, heading }: BacktraceRow): void {
    if (heading) setRest({ thread, selected, cursor: { fold, isOpen: !isOpen } });
    store().setPanes({ openedFolds: isOpen ? opened.filter((each) => each !== fold) : [...opened, fold] });
  }

  function select(row: BacktraceRow, isClick: boolean): void {
    const { frame, heading, fold = 0, isOpen = false } = row;
    if (heading && isClick) toggle(row);
    else setRest(heading ? { thread, selected, cursor: { fold, isOpen } } : undefined);
    if (!heading) selectFrame(frame, isClick);
  }

  const isTall = ({ heading, frame }: BacktraceRow): boolean =>
    !isCompact && !heading && frame.source !== undefined && page?.hasSource !== undefined;
  const { hasSource } = page ?? {};
  // Summary may be asking for the same.
  const advice = [page?.wanted !== info.advice && page?.wanted, page?.advice].filter(Boolean).join(' ');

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
            rowClassName={(row) =>
              classes(
                row.heading ? 'frames-heading' : 'frame-row',
                isTall(row) && 'tall',
                row.depth > 0 && 'in-library',
                !row.heading && row.frame.number === selected && 'current',
              )
            }
            rowHeight={hasSource && !isCompact ? (index) => (hasSource[index] ? TWO_LINES : ONE_LINE) : ONE_LINE}
            page={page}
            revealKey={`${answer.args[0]} ${answer.args[1].selected} ${answer.args[1].cursor?.fold}`}
            renderName={(row) => (row.heading ? <span className="clip">{row.heading}</span> : <FrameName {...row} />)}
            renderRest={({ heading, doubt, frame }) =>
              heading ? doubt && <Doubt text={doubt} /> : <FramePlace frame={frame} />
            }
            fetchRow={async (first) =>
              (await engine.ask('backtrace', thread, view, { first, count: 1 }, style)).rows[0]
            }
            onWindow={setWindow}
            onSelect={select}
            onToggle={toggle}
            onActivate={({ frame }) => store().showPane(frame.source && !isCompact ? 'Source' : 'Disassembly')}
            onRowKey={copyOnKey}
          />
          {page.stoppedBy && (
            <p className="advice is-warning" title={page.stoppedBy}>
              {page.stoppedBy}
            </p>
          )}
          {advice && (
            <p className={classes('advice dim', isCompact && 'brief')} title={isSample ? undefined : advice}>
              <Advice text={advice} />
            </p>
          )}
        </>
      )}
    </Pane>
  );
}
