import type { ReactElement } from 'react';
import { store } from '../../store';
import { GoTo } from '../goto/GoTo';
import { ExportMenu } from './ExportMenu';
import { ViewTabs } from './ViewTabs';

export type Pickers = Readonly<Record<'onPick' | 'onPickFolder', () => void>>;

export function CoreTools({ onPick, onPickFolder }: Pickers): ReactElement {
  return (
    <>
      <ViewTabs />
      <GoTo />
      <button
        type="button"
        className="button"
        title="Open another core, or add this one's binaries, debug files and sources"
        onClick={onPick}
      >
        Add files…
      </button>
      <button type="button" className="button" title="Add a folder of binaries or sources" onClick={onPickFolder}>
        Add folder…
      </button>
      <ExportMenu />
      <button type="button" className="button" onClick={store().close}>
        Close
      </button>
    </>
  );
}
