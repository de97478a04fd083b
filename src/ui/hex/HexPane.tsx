import type { ReactElement } from 'react';
import type { Space } from '../../bytes/field';
import { counted } from '../../bytes/notation';
import { store, useStore } from '../../store';
import { useAnswer, useCore, useGroupSize, useRadix, useStyle } from '../../store/hooks';
import { rangeOf } from '../../store/selection-slice';
import { GROUP_SIZES, ROW_WIDTHS } from '../../store/settings';
import { Choice, IconButton } from '../shared/controls';
import { Pane } from '../shared/Pane';
import { HexGrid } from './HexGrid';
import { Inspector } from './Inspector';
import { showSpace } from './jumps';
import './hex.css';

const SPACES: readonly (readonly [Space, string])[] = [
  ['file', 'File'],
  ['memory', 'Memory'],
  ['instructions', 'Code'],
];

function Tools({ space }: { readonly space: Space }): ReactElement {
  const { rowWidth } = useStore((state) => state.settings);
  const { groupSize, usual: usualSize } = useGroupSize();
  const canGoBack = useStore((state) => state.visit > 0);
  const canGoForward = useStore((state) => state.visit < state.visits.length - 1);
  const { codeSpace, radix: usual } = useCore().info;
  const { step, changeSettings } = store();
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
        <IconButton icon="back" label="Back" disabled={!canGoBack} onClick={() => step(-1)} />
        <IconButton icon="forward" label="Forward" disabled={!canGoForward} onClick={() => step(1)} />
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

export function HexPane(): ReactElement {
  const range = rangeOf(useStore((state) => state.selection));
  const thread = useStore((state) => state.thread);
  const inspection = useAnswer('inspect', { space: range.space, position: range.start }, thread, useStyle());
  return (
    <Pane name="Hex" tools={<Tools space={range.space} />}>
      <Grid space={range.space} />
      <Inspector range={range} inspection={inspection?.value} />
    </Pane>
  );
}
