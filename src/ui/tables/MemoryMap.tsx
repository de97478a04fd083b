import { type ReactElement, useMemo } from 'react';
import { extentAt } from '../../bytes/sorted';
import { useStore } from '../../store';
import { useAnswer, useRadix } from '../../store/hooks';
import type { RegionRow } from '../../worker/queries/tables';
import { IconButton } from '../shared/controls';
import { saveRange } from '../shared/save';
import { extentColumns } from './columns';
import { type Column, DataTable } from './DataTable';

const DESCRIPTIVE: Column<RegionRow>[] = [
  { title: 'Mode', width: '44px', isMinor: true, className: 'mono dim', text: ({ permissions = '' }) => permissions },
  {
    title: 'Holds',
    width: 'minmax(0, 1fr)',
    text: ({ label, path, kind }) => `${label} (${path ?? kind})`,
    render: ({ kind, label }) => (
      <>
        <span className={`swatch is-${kind}`} />
        {label}
      </>
    ),
  },
  {
    title: 'In the core',
    width: 'clamp(76px, 20%, 124px)',
    className: 'dim coverage',
    text: ({ coverage }) => coverage,
    render: ({ coverage, start, held, label }) => (
      <>
        <span className={coverage.startsWith('cut') ? 'clip is-warning' : 'clip'}>{coverage}</span>
        {held > 0n && (
          <IconButton
            icon="save"
            label={`Save ${label} to a file`}
            onClick={() => saveRange({ space: 'memory', start, end: start + held })}
          />
        )}
      </>
    ),
  },
];

export function MemoryMap(): ReactElement {
  const radix = useRadix();
  const rows = useAnswer('regions')?.value;
  const columns = useMemo(() => [...extentColumns('Start', rows, radix), ...DESCRIPTIVE], [rows, radix]);
  const space = useStore(({ selection }) => selection.space);
  const inSpace = useMemo(() => rows?.filter((row) => row.space === space) ?? [], [rows, space]);
  const selected = useStore(({ selection }) => extentAt(inSpace, selection.cursor));
  return (
    <DataTable
      name="Memory map"
      columns={columns}
      rows={rows}
      selected={selected}
      whenEmpty="This core describes no memory."
    />
  );
}
