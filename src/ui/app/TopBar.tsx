import type { ReactElement } from 'react';
import { store, useStore } from '../../store';
import { THEMES } from '../../store/settings';
import { Choice } from '../shared/controls';
import type { Pickers } from './CoreTools';
import { useLater } from './useLater';

export function TopBar(pickers: Pickers): ReactElement {
  const { CoreTools } = useLater();
  const info = useStore((state) => state.core?.info);
  const opening = useStore((state) => state.opening);
  const theme = useStore((state) => state.settings.theme);
  const { changeSettings, setPanes } = store();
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
        {info && CoreTools && <CoreTools {...pickers} />}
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
