import { Dialog, DialogHeading } from '@ariakit/react';
import type { ReactElement } from 'react';
import { byteSize, counted } from '../../bytes/notation';
import { store, useStore } from '../../store';

function Unpacking(): ReactElement | null {
  const progress = useStore((state) => state.progress);
  const canCancel = useStore((state) => state.opening !== undefined);
  if (!progress) return null;
  const doing = progress.isReading ? 'Reading' : 'Unpacking';
  return (
    <div className="popover unpacking" role="status" aria-label={doing}>
      <span className="clip">
        {doing} {progress.name}…
      </span>
      <progress value={progress.fraction} aria-label="Read so far" />
      <span className="dim mono">{byteSize(progress.made)}</span>
      <button type="button" className="button" disabled={!canCancel} onClick={store().cancelOpening}>
        Cancel
      </button>
    </div>
  );
}

function CoreChoice(): ReactElement | null {
  const choices = useStore((state) => state.choices);
  const { choose, cancelOpening } = store();
  if (!choices) return null;
  return (
    <Dialog open onClose={cancelOpening} className="popover sheet" backdrop={<div className="backdrop" />}>
      <div className="sheet-bar">
        <DialogHeading>Which of these {counted(choices.length, 'core')}?</DialogHeading>
      </div>
      <div className="choices">
        {choices.map(({ path, size }, index) => (
          // biome-ignore lint/suspicious/noArrayIndexKey: an archive can hold one path twice.
          <button key={index} type="button" className="button" title={path} onClick={() => choose(index)}>
            <span className="mono clip">{path}</span>
            <span className="dim push">{byteSize(size)}</span>
          </button>
        ))}
      </div>
      <button type="button" className="button" onClick={cancelOpening}>
        Cancel
      </button>
    </Dialog>
  );
}

/** What is shown between a drop and its core, when that takes a while or a decision. */
export function OpeningPanel(): ReactElement {
  return (
    <>
      <Unpacking />
      <CoreChoice />
    </>
  );
}
