import type { KeyboardEvent, ReactElement } from 'react';
import { withoutParameters } from '../../model/qualified-names';
import { shortName } from '../../model/short-names';
import { store, useStore } from '../../store';
import { useAnswer, useStyle } from '../../store/hooks';
import type { VariablesPage } from '../../worker/queries/variables';
import type { VariableRow } from '../../worker/queries/variables/rows';
import { showFrame } from '../backtrace/show-frame';
import { Advice } from '../shared/Advice';
import { classes } from '../shared/classes';
import { copy } from '../shared/clipboard';
import { Action } from '../shared/Link';
import { Empty, Pane } from '../shared/Pane';
import { TreeList } from '../shared/TreeList';
import { rowAt, useWindow } from '../shared/window';
import { addWatch, askRows, editWatch, followValue, removeWatch, selectValue, setOpen, WATCH_ID } from './actions';
import { ValueCells, ValueDetail } from './ValueCells';
import './variables.css';

function WatchBox(): ReactElement {
  const text = useStore((state) => state.watchText);
  return (
    <input
      id={WATCH_ID}
      className="variables-box"
      aria-label="Watch an expression"
      placeholder="Watch an expression"
      autoComplete="off"
      spellCheck={false}
      value={text}
      onChange={({ target }) => store().setPanes({ watchText: target.value })}
      onKeyDown={({ key, nativeEvent }) => {
        if (key === 'Enter' && !nativeEvent.isComposing && text.trim()) void addWatch(text.trim());
        if (key === 'Escape') store().setPanes({ watchText: '' });
      }}
    />
  );
}

function GlobalsBox(): ReactElement {
  return (
    <input
      type="search"
      className="variables-box"
      aria-label="Search globals"
      placeholder="Search globals by name"
      spellCheck={false}
      value={useStore((state) => state.globalsText)}
      onChange={({ target }) => store().setPanes({ globalsText: target.value })}
    />
  );
}

function Scan(): ReactElement | null {
  const fraction = useStore((state) => state.scanned);
  return fraction === undefined ? null : (
    <label className="variables-scan dim">
      Reading the names in the debug information, once
      <progress value={fraction} />
    </label>
  );
}

function Absence({ page: { absence, nextFrame } }: { readonly page: VariablesPage }): ReactElement | null {
  return absence ? (
    <Empty>
      <Advice text={absence} />{' '}
      {nextFrame && (
        <Action className="is-data" onFollow={() => showFrame(store().thread, nextFrame.number)}>
          Show frame {nextFrame.number}
          {nextFrame.name && `, ${shortName(nextFrame.name)}`}
        </Action>
      )}
    </Empty>
  ) : null;
}

function onRowKey(event: KeyboardEvent, { watch, whole }: VariableRow): void {
  if (watch !== undefined && (event.key === 'Delete' || event.key === 'Backspace')) removeWatch(watch);
  else if (watch !== undefined && event.key === 'F2') editWatch(watch);
  else if (whole !== undefined && event.key === 'c' && (event.ctrlKey || event.metaKey))
    void copy('the value', () => whole);
}

/** The chosen frame's variables and the watches, or else a search of the globals. */
export function VariablesPane({ showsGlobals }: { readonly showsGlobals: boolean }): ReactElement {
  const view = {
    thread: useStore((state) => state.thread),
    frame: useStore((state) => state.frame),
    watches: useStore((state) => state.watches),
    globals: useStore((state) => (showsGlobals ? state.globalsText : undefined)),
    opened: useStore((state) => state.openedValues),
    selected: useStore((state) => state.valueKey),
  };
  const [window, setWindow] = useWindow();
  const answer = useAnswer('variables', view, window, useStyle());
  const [page, asked] = [answer?.value, answer?.args[0]];
  const current = page && rowAt(page, page.selectedRow);

  const caption = (
    <span className="dim mono clip push variables-caption" title={page?.caption}>
      {withoutParameters(page?.caption ?? '')}
    </span>
  );
  return (
    <Pane name="Variables" tools={caption}>
      {showsGlobals ? <GlobalsBox /> : <WatchBox />}
      <Scan />
      {page?.isDoubtful && (
        <p className="variables-notice is-warning">This frame is a guess, and so are its variables' values.</p>
      )}
      {page && <Absence page={page} />}
      {page && page.total > 0 && (
        <TreeList
          label={showsGlobals ? 'Globals' : 'Variables and watches'}
          rowClassName={({ role, key }) => classes(`value-row is-a-${role}`, key === page.blamed && 'blamed')}
          page={page}
          restingRow={page.blamedRow}
          revealKey={JSON.stringify([asked?.thread, asked?.frame, asked?.globals, asked?.selected])}
          renderName={({ name, isHidden }) => (
            <span
              className={classes('clip', isHidden && 'dim')}
              title={isHidden ? `An inner ${name} hides this one` : name}
            >
              {name}
            </span>
          )}
          renderRest={(row) => row.look && <ValueCells row={row} />}
          fetchRow={async (first) => (await askRows(first))?.rows[0]}
          onWindow={setWindow}
          onSelect={selectValue}
          onToggle={({ key, isOpen }) => setOpen(key, !isOpen)}
          onActivate={followValue}
          onRowKey={onRowKey}
        />
      )}
      {current?.look && <ValueDetail row={current} />}
    </Pane>
  );
}
