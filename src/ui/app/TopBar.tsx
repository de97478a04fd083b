import type { ReactElement } from 'react';
import { store, useStore } from '../../store';
import { THEMES } from '../../store/settings';
import { GoTo } from '../goto/GoTo';
import { Choice } from '../shared/controls';
import { ExportMenu } from './ExportMenu';

export function TopBar({
  onPick,
  onPickFolder,
}: Readonly<Record<'onPick' | 'onPickFolder', () => void>>): ReactElement {
  const info = useStore((state) => state.core?.info);
  const opening = useStore((state) => state.opening);
  const theme = useStore((state) => state.settings.theme);
  const { close, changeSettings, setPanes } = store();
  return (
    <header className="top-bar">
      <h1>coreloupe</h1>
      {info && (
        <>
          <span className="file-name clip" title={info.fileName}>
            {info.fileName}
          </span>
          <span className="dim clip">{opening ? `Opening ${opening}…` : info.title}</span>
        </>
      )}
      <div className="top-tools push">
        {info && (
          <>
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
            <button type="button" className="button" onClick={close}>
              Close
            </button>
          </>
        )}
        <Choice
          label="Theme"
          value={theme}
          choices={THEMES}
          textOf={(name) => `${name} theme`}
          onChange={(name) => changeSettings({ theme: name })}
        />
        <button
          type="button"
          className="button"
          aria-label="Keyboard shortcuts"
          title="Keyboard shortcuts"
          onClick={() => setPanes({ showsShortcuts: true })}
        >
          ?
        </button>
      </div>
    </header>
  );
}
