import type { ReactElement } from 'react';
import { store, useStore } from '../../store';
import { THEMES } from '../../store/settings';
import { Choice } from '../shared/controls';
import type { Pickers } from './CoreTools';
import { useLater } from './useLater';

export function TopBar(pickers: Pickers): ReactElement {
  const { CoreTools } = useLater();
  const hasCore = useStore((state) => state.core !== undefined);
  const theme = useStore((state) => state.settings.theme);
  const { changeSettings, setPanes } = store();
  return (
    <header className="top-bar">
      <h1>coreloupe</h1>
      {hasCore && CoreTools && <CoreTools {...pickers} />}
      <div className="top-tools push">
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
