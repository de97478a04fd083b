import { MenuItem } from '@ariakit/react';
import type { ReactElement } from 'react';
import { store, useStore } from '../../store';
import { useAnswer, useCore, useStyle } from '../../store/hooks';
import { selectionOf } from '../../store/selection-slice';
import type { TableKind } from '../../worker/queries/file/field-table';
import type { FieldRow } from '../../worker/queries/file/structure';
import type { Style } from '../../worker/queries/paging';
import { classes } from '../shared/classes';
import { Filter } from '../shared/controls';
import { DropMenu } from '../shared/DropMenu';
import { Action } from '../shared/Link';
import { Empty, Pane } from '../shared/Pane';
import { save } from '../shared/save';
import { TreeList } from '../shared/TreeList';
import { useWindow } from '../shared/window';
import { FieldCells, FieldHeadings } from './FieldCells';
import './header.css';

function select({ key, offset, size }: FieldRow, isJump: boolean): void {
  if (isJump && store().selection.space !== 'file') store().leaveMark();
  const selection = selectionOf({ space: 'file', start: BigInt(offset), end: BigInt(offset + size) });
  store().setFocus(size > 0 ? { selection, fieldKey: key } : { fieldKey: key });
}

function saveTable(sectionKey: string, caption: string, kind: TableKind, { radix }: Style): Promise<void> {
  const { fieldFilter, exportsEnvironment: showEnvironment } = store();
  return save(`${caption.match(/\w+/)?.[0] ?? 'fields'}.${kind}`, (engine) =>
    engine.ask('fieldTable', sectionKey, fieldFilter, kind, { radix, showEnvironment }),
  );
}

function NoFields({ filter }: { readonly filter: string }): ReactElement {
  if (!filter)
    return <Empty>This section has no fields of its own. Choose one of its parts in the section chain.</Empty>;
  return (
    <Empty>
      No field of this section matches “{filter}”.{' '}
      <Action className="is-data offer" onFollow={() => store().setPanes({ sectionFilter: filter })}>
        Look in the section chain
      </Action>
    </Empty>
  );
}

function Fields({ sectionKey }: { readonly sectionKey: string }): ReactElement {
  const { engine } = useCore();
  const style = useStyle();
  const opened = useStore((state) => state.openedFields);
  const selected = useStore((state) => state.fieldKey);
  const filter = useStore((state) => state.fieldFilter);
  const [window, setWindow] = useWindow();
  const view = { opened, selected, filter };
  const answer = useAnswer('fields', sectionKey, view, window, style);
  const page = answer?.value;
  const caption = page?.caption ?? '';

  return (
    <Pane
      name="Header"
      tools={
        <>
          <span className="dim clip field-caption" title={caption}>
            {caption}
          </span>
          <Filter label="Filter fields" value={filter} onChange={(fieldFilter) => store().setPanes({ fieldFilter })} />
          <DropMenu label="Save" className="text-button field-save">
            {(['csv', 'tsv'] as const).map((kind) => (
              <MenuItem key={kind} disabled={!page?.total} onClick={() => saveTable(sectionKey, caption, kind, style)}>
                {filter ? 'The matching fields' : 'These fields'} as {kind.toUpperCase()}
              </MenuItem>
            ))}
          </DropMenu>
        </>
      }
    >
      {page?.total === 0 && <NoFields filter={filter.trim()} />}
      {page && page.total > 0 && (
        <>
          <FieldHeadings />
          <TreeList
            label="Fields, each with its value, meaning, offset, size and type"
            rowClassName={({ isGap }) => classes('field-row', isGap && 'dim')}
            page={page}
            revealKey={`${answer.args[0]} ${answer.args[1].selected} ${answer.args[1].filter}`}
            wrapKey="fields"
            renderName={({ name }) => <span className="mono">{name}</span>}
            renderRest={(row) => <FieldCells row={row} radix={style.radix} />}
            fetchRow={async (first) =>
              (await engine.ask('fields', sectionKey, view, { first, count: 1 }, style)).rows[0]
            }
            onWindow={setWindow}
            onSelect={select}
            onToggle={({ key, isOpen }) => store().setPanes({ openedFields: { ...opened, [key]: !isOpen } })}
            onActivate={({ link }) => link && store().goTo(link)}
          />
        </>
      )}
    </Pane>
  );
}

export function HeaderPane(): ReactElement {
  const sectionKey = useStore((state) => state.sectionKey);
  if (sectionKey !== undefined) return <Fields sectionKey={sectionKey} />;
  return (
    <Pane name="Header">
      <Empty>The selected byte is not in the file. Choose a section in the section chain to see its fields.</Empty>
    </Pane>
  );
}
