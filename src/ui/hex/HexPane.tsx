import type { ReactElement } from 'react';
import type { Range, Space } from '../../bytes/field';
import { counted, inRadix } from '../../bytes/notation';
import { store, useStore } from '../../store';
import { useAnswer, useCore, useGroupSize, useRadix, useStyle } from '../../store/hooks';
import { rangeOf } from '../../store/selection-slice';
import { GROUP_SIZES, ROW_WIDTHS } from '../../store/settings';
import { Choice, IconButton } from '../shared/controls';
import { Pane, useIsMaximised } from '../shared/Pane';
import { HexGrid } from './HexGrid';
import { Inspector } from './Inspector';
import { showSpace } from './jumps';
import './hex.css';

const SPACES: readonly (readonly [Space, string])[] = [
  ['file', 'File'],
  ['memory', 'Memory'],
  ['instructions', 'Code'],
];

function HistoryButtons(): ReactElement {
  const canGoBack = useStore((state) => state.visit > 0);
  const canGoForward = useStore((state) => state.visit < state.visits.length - 1);
  const { step } = store();
  return (
    <>
      <IconButton icon="back" label="Back" disabled={!canGoBack} onClick={() => step(-1)} />
      <IconButton icon="forward" label="Forward" disabled={!canGoForward} onClick={() => step(1)} />
    </>
  );
}

function Tools({ space }: { readonly space: Space }): ReactElement {
  const { rowWidth } = useStore((state) => state.settings);
  const { groupSize, usual: usualSize } = useGroupSize();
  const { codeSpace, radix: usual } = useCore().info;
  const { changeSettings } = store();
  return (
    <>
      <div className="tabs">
        {SPACES.filter(([each]) => each !== 'instructions' || codeSpace === each).map(([each, title]) => (
          <button key={each} type="button" aria-pressed={each === space} onClick={() => showSpace(each)}>
            {title}
          </button>
        ))}
      </div>
      <div className="hex-tools push">
        <HistoryButtons />
        <Choice
          label="Radix"
          value={useRadix()}
          choices={['hex', 'octal'] as const}
          onChange={(radix) => changeSettings({ radix: radix === usual ? 'auto' : radix })}
        />
        <Choice
          label="Group size"
          value={groupSize}
          choices={GROUP_SIZES}
          textOf={(size) => counted(size, 'byte')}
          onChange={(size) => changeSettings({ groupSize: size === usualSize ? 'auto' : size })}
        />
        <Choice
          label="Bytes per row"
          value={rowWidth}
          choices={ROW_WIDTHS}
          textOf={(width) => (width === 'fit' ? 'fit row' : `${width} per row`)}
          onChange={(width) => changeSettings({ rowWidth: width })}
        />
      </div>
    </>
  );
}

/** Stays mounted when the space changes, so that the keyboard's focus does too. */
function Grid({ space }: { readonly space: Space }): ReactElement {
  const spans = {
    file: useAnswer('hexSpans', 'file'),
    memory: useAnswer('hexSpans', 'memory'),
    instructions: useAnswer('hexSpans', 'instructions'),
  }[space]?.value;
  return spans ? <HexGrid space={space} spans={spans} /> : <div className="fill" />;
}

/** Names the selected value, for as long as the selection is its bytes. */
function Caption({ range: { space, start, end } }: { readonly range: Range }): ReactElement {
  const value = useStore((state) => state.valueBytes);
  const place = `${space === 'file' ? 'offset ' : ''}${inRadix(start, useRadix())}`;
  const isValue = space === 'memory' && value?.start === start && value.end === end;
  const text = [...(isValue ? [value.name, value.type] : [place]), counted(end - start, 'byte')]
    .filter(Boolean)
    .join(' · ');
  return (
    <span className="mono dim clip hex-caption" title={text}>
      {text}
    </span>
  );
}

/** A brief one leaves its room to the bytes, until it is maximised. */
export function HexPane({ isBrief = false }: { readonly isBrief?: boolean }): ReactElement {
  const hasTools = useIsMaximised('Hex') || !isBrief;
  const range = rangeOf(useStore((state) => state.selection));
  const thread = useStore((state) => state.thread);
  const inspection = useAnswer('inspect', { space: range.space, position: range.start }, thread, useStyle());
  return (
    <Pane
      name="Hex"
      tools={
        hasTools ? (
          <Tools space={range.space} />
        ) : (
          <>
            <Caption range={range} />
            <div className="hex-tools push">
              <HistoryButtons />
            </div>
          </>
        )
      }
    >
      <Grid space={range.space} />
      <Inspector range={range} inspection={inspection?.value} />
    </Pane>
  );
}
