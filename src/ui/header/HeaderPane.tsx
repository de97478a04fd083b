import type { ReactElement } from 'react';
import { inRadix, type Radix } from '../../bytes/notation';
import { store, useStore } from '../../store';
import { useAnswer, useCore, useStyle } from '../../store/hooks';
import { selectionOf } from '../../store/selection-slice';
import type { FieldRow } from '../../worker/protocol';
import { Link } from '../shared/Link';
import { Empty, Pane } from '../shared/Pane';
import { Steps } from '../shared/Steps';
import { TreeList } from '../shared/TreeList';
import { rowAt, useWindow } from '../shared/window';
import './header.css';

function select({ key, offset, size }: FieldRow, isJump: boolean): void {
  if (isJump && store().selection.space !== 'file') store().leaveMark();
  const selection = selectionOf({ space: 'file', start: BigInt(offset), end: BigInt(offset + size) });
  store().setFocus(size > 0 ? { selection, fieldKey: key } : { fieldKey: key });
}

function valueText({ value = '', decimal }: FieldRow, radix: Radix): string {
  return typeof value === 'string' || decimal ? String(value) : inRadix(value, radix);
}

function Meaning({ row }: { readonly row: FieldRow }): ReactElement | null {
  const { meaning, about, steps = [] } = row;
  if (!meaning && steps[0]?.address !== undefined) return <Steps steps={steps} />;
  const text = meaning || about;
  return text ? (
    <span className="dim clip" title={text}>
      {text}
    </span>
  ) : null;
}

function Value({ row, radix }: { readonly row: FieldRow; readonly radix: Radix }): ReactElement {
  const text = valueText(row, radix);
  return (
    <span className="field-value">
      <span className="mono clip" title={text}>
        {row.link ? (
          <Link to={row.link} className="is-data" skipsTab>
            {text}
          </Link>
        ) : (
          text
        )}
      </span>
      <Meaning row={row} />
    </span>
  );
}

/** The selected field in full, as its row may have had to cut it short. */
function Detail({ row, radix }: { readonly row: FieldRow; readonly radix: Radix }): ReactElement {
  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: it can scroll.
    <p className="field-detail" tabIndex={0}>
      <span className="mono">{[row.name, valueText(row, radix)].filter(Boolean).join(' = ')}</span>{' '}
      <span className="dim">{[row.meaning, row.about].filter(Boolean).join(' · ')}</span>{' '}
      {row.steps && <Steps steps={row.steps} />}
    </p>
  );
}

function Fields({ sectionKey }: { readonly sectionKey: string }): ReactElement {
  const { engine } = useCore();
  const style = useStyle();
  const opened = useStore((state) => state.openedFields);
  const selected = useStore((state) => state.fieldKey);
  const [window, setWindow] = useWindow();
  const view = { opened, selected };
  const answer = useAnswer('fields', sectionKey, view, window, style);
  const page = answer?.value;
  const current = page && rowAt(page, page.selectedRow);

  return (
    <Pane
      name="Header"
      tools={
        <span className="dim clip" title={page?.caption}>
          {page?.caption}
        </span>
      }
    >
      {page?.total === 0 && (
        <Empty>This section has no fields of its own. Choose one of its parts in the section chain.</Empty>
      )}
      {page && page.total > 0 && (
        <TreeList
          label="Fields"
          rowClassName="field-row"
          page={page}
          revealKey={`${answer.args[0]} ${answer.args[1].selected}`}
          renderName={({ name }) => (
            <span className="mono clip" title={name}>
              {name}
            </span>
          )}
          renderRest={(row) => <Value row={row} radix={style.radix} />}
          fetchRow={async (first) => (await engine.ask('fields', sectionKey, view, { first, count: 1 }, style)).rows[0]}
          onWindow={setWindow}
          onSelect={select}
          onToggle={({ key, isOpen }) => store().setPanes({ openedFields: { ...opened, [key]: !isOpen } })}
          onActivate={({ link }) => link && store().goTo(link)}
        />
      )}
      {page &&
        page.total > 0 &&
        (current ? (
          <Detail row={current} radix={style.radix} />
        ) : (
          <p className="field-detail dim">Select a field to see its bytes.</p>
        ))}
    </Pane>
  );
}

export function HeaderPane(): ReactElement {
  const sectionKey = useStore((state) => state.sectionKey);
  if (sectionKey !== undefined) return <Fields sectionKey={sectionKey} />;
  return (
    <Pane name="Header">
      <Empty>The selected byte is in no section of the file. Choose a section above to see its fields.</Empty>
    </Pane>
  );
}
