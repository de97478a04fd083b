import type { ReactElement } from 'react';
import { byteSize, inRadix } from '../../bytes/notation';
import { store, useStore } from '../../store';
import { useAnswer, useCore, useRadix } from '../../store/hooks';
import type { SectionRow } from '../../worker/queries/file/structure';
import { ManualLink } from '../manual/ManualLink';
import { classes } from '../shared/classes';
import { Filter } from '../shared/controls';
import { Empty, Pane } from '../shared/Pane';
import { TreeList } from '../shared/TreeList';
import { useWindow } from '../shared/window';
import { FileMapView } from './FileMapView';
import { showPart } from './show-part';
import './sections.css';

function toggle({ key, isOpen }: SectionRow): void {
  store().setPanes({ openedSections: { ...store().openedSections, [key]: !isOpen } });
}

function select(row: SectionRow, isJump: boolean): void {
  const wasSelected = store().sectionKey === row.key;
  if (isJump && !wasSelected) store().leaveMark();
  if (isJump && (row.isOpen === false || (row.isOpen && wasSelected))) toggle(row);
  showPart(row.found ?? { ...row, sectionKey: row.key });
}

function renderName({ name, kind, crashed, isCutOff, isGap, found }: SectionRow): ReactElement {
  return (
    <>
      {kind && <span className={`swatch is-${kind}`} />}
      <span className={classes('clip', isGap && 'dim')} title={name}>
        {name} {crashed && <span className="is-fault">crashed</span>}
        {isCutOff && <span className="is-warning"> cut off</span>}
        {found && <span className="mono dim"> › {found.name}</span>}
      </span>
    </>
  );
}

export function SectionChain(): ReactElement {
  const { engine } = useCore();
  const radix = useRadix();
  const opened = useStore((state) => state.openedSections);
  const filter = useStore((state) => state.sectionFilter);
  const selected = useStore((state) => state.sectionKey);
  const [window, setWindow] = useWindow();
  const view = { opened, filter, selected };
  const answer = useAnswer('sections', view, window);
  const map = useAnswer('fileMap')?.value;

  return (
    <Pane
      name="Section chain"
      tools={
        <>
          {map && <ManualLink page={map.manualPage}>Manual</ManualLink>}
          <Filter
            label="Filter sections"
            value={filter}
            onChange={(sectionFilter) => store().setPanes({ sectionFilter })}
          />
        </>
      }
    >
      {map && <FileMapView map={map} />}
      {answer?.value.total === 0 && <Empty>No section's name contains “{filter}”, and no field's.</Empty>}
      {answer && answer.value.total > 0 && (
        <TreeList
          label="Sections, with their offsets and sizes"
          rowClassName="section-row"
          page={answer.value}
          revealKey={`${answer.args[0].selected} ${answer.args[0].filter}`}
          renderName={renderName}
          renderRest={({ offset, size }) => (
            <>
              <span className="mono dim right">{inRadix(offset, radix)}</span>
              <span className="mono dim right" title={`${size} bytes`}>
                {byteSize(size)}
              </span>
            </>
          )}
          fetchRow={async (first) => (await engine.ask('sections', view, { first, count: 1 })).rows[0]}
          onWindow={setWindow}
          onSelect={select}
          onToggle={toggle}
        />
      )}
    </Pane>
  );
}
