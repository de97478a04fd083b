import { type ReactElement, useMemo } from 'react';
import { extentAt } from '../../bytes/sorted';
import { baseName } from '../../bytes/text';
import type { Module } from '../../model/core';
import { useStore } from '../../store';
import { useAnswer, useRadix } from '../../store/hooks';
import { extentColumns } from './columns';
import { type Column, DataTable } from './DataTable';

const DESCRIPTIVE: Column<Module>[] = [
  { title: 'Name', width: 'minmax(0, 3fr)', text: ({ path }) => baseName(path) },
  { title: 'Path', width: 'minmax(0, 4fr)', className: 'dim', text: ({ path }) => path },
  {
    title: 'Build id',
    width: 'minmax(0, 4fr)',
    className: 'mono dim whole',
    text: ({ buildId }) => buildId ?? 'not in the core',
  },
];

const WHEN_EMPTY = 'This core holds no list of its program and libraries that can be read.';

export function Modules(): ReactElement {
  const radix = useRadix();
  const rows = useAnswer('modules')?.value;
  const columns = useMemo(() => [...extentColumns('Base', rows, radix), ...DESCRIPTIVE], [rows, radix]);
  const selected = useStore(({ selection }) =>
    rows && selection.space === 'memory' ? extentAt(rows, selection.cursor) : undefined,
  );
  return <DataTable name="Modules" columns={columns} rows={rows} selected={selected} whenEmpty={WHEN_EMPTY} />;
}
