import type { ReactElement } from 'react';
import { store, useStore } from '../../store';
import { ManualLink } from '../manual/ManualLink';
import { Sheet } from '../shared/Sheet';
import { PANE_KEYS } from './pane-keys';

const PANES = 'To a pane';

const SHEET: Readonly<Record<string, readonly (readonly [keys: string, action: string])[]>> = {
  Anywhere: [
    ['1 2 3', 'Crash, Threads or File'],
    ['Z', 'Maximise the pane, or restore it'],
    ['G', 'Go to an address, symbol, offset or register'],
    ['/', 'Search'],
    ['W', 'Who points at the selection?'],
    ['B', 'Bookmark the selection'],
    ['P', 'Print an expression, as a watch'],
    ['O', 'Open a core, or add its program'],
    ['F M', 'Show the file, or memory, in Hex'],
    ['[ ]', 'Previous or next thread'],
    ['Alt+← Alt+→', 'Back or forward'],
    ['?', 'This sheet'],
  ],
  [PANES]: Object.entries(PANE_KEYS).map(([key, pane]) => [key.toUpperCase(), pane]),
  'In Hex': [
    ['← → ↑ ↓', 'Move; with Shift, select'],
    ['PgUp PgDn', 'Move by a screen'],
    ['Home End', 'Start or end of the row; with Ctrl, of everything'],
    ['Enter', 'Follow the pointer under the cursor'],
    ['Ctrl+C', 'Copy as hex'],
  ],
  'In Section chain, Header, Backtrace and Variables': [
    ['↑ ↓', 'Previous or next row'],
    ['← →', 'Close or open'],
    ['Enter', 'Follow the link, or disassemble the frame'],
    ['F2 Del', 'Edit or remove a watch'],
  ],
};

export function Shortcuts(): ReactElement {
  const isOpen = useStore((state) => state.showsShortcuts);
  const close = (): void => store().setPanes({ showsShortcuts: false });
  return (
    <Sheet
      title="Keyboard shortcuts"
      className="shortcuts"
      isOpen={isOpen}
      onClose={close}
      closeLabel="Close shortcuts"
      link={<ManualLink page="using">Read the manual</ManualLink>}
    >
      <div className="key-groups">
        {Object.entries(SHEET).map(([title, shortcuts]) => (
          <section key={title} className={title === PANES ? 'pane-keys' : undefined}>
            <h2 className="dim">{title}</h2>
            <dl>
              {shortcuts.map(([keys, action]) => (
                <div key={keys}>
                  <dt>
                    {keys.split(' ').map((key) => (
                      <kbd key={key}>{key}</kbd>
                    ))}
                  </dt>
                  <dd>{action}</dd>
                </div>
              ))}
            </dl>
          </section>
        ))}
      </div>
    </Sheet>
  );
}
