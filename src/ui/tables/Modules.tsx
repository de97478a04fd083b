import { type ReactElement, useMemo } from 'react';
import { contains } from '../../bytes/sorted';
import { baseName } from '../../bytes/text';
import { packageTitle } from '../../model/package';
import { useStore } from '../../store';
import { useAnswer, useRadix } from '../../store/hooks';
import type { ModuleRow } from '../../worker/queries/tables';
import { extentColumns } from './columns';
import { type Column, DataTable } from './DataTable';

const DESCRIPTIVE: Column<ModuleRow>[] = [
  {
    title: 'Name',
    width: 'minmax(0, 3fr)',
    text: ({ path, version }) => `${baseName(path)} ${version ?? ''}`.trim(),
    render: ({ path, version }) => (
      <>
        {baseName(path)}
        <span className="dim aside">{version}</span>
      </>
    ),
  },
  {
    title: 'Missing',
    width: 'minmax(0, 3fr)',
    text: ({ missing, files }) =>
      `${missing.join(', ') || 'nothing'}; read from ${files.join(', ') || 'the core alone'}`,
    render: ({ missing, files, isUnloaded }) =>
      isUnloaded ? (
        <span className="dim">was unloaded</span>
      ) : missing.includes('code') && files.length === 0 ? (
        <span className="is-warning">its file</span>
      ) : (
        <span className="dim">{missing.join(', ') || 'nothing'}</span>
      ),
  },
  {
    title: 'Build id',
    width: 'minmax(0, 2fr)',
    className: 'mono dim whole',
    text: ({ buildId, debugId, codeId }) => buildId ?? debugId ?? codeId ?? 'not in the core',
  },
  { title: 'Path', width: 'minmax(0, 2fr)', className: 'dim', text: ({ path }) => path },
];

const PACKAGE: Column<ModuleRow> = {
  title: 'Package',
  width: 'minmax(0, 3fr)',
  text: (row) => (row.package ? packageTitle(row.package) : ''),
};

const WHEN_EMPTY = 'This core holds no list of its program and libraries that can be read.';

export function Modules(): ReactElement {
  const radix = useRadix();
  const rows = useAnswer('modules')?.value;
  const columns = useMemo(
    () => [
      ...extentColumns('Base', rows, radix),
      ...DESCRIPTIVE.toSpliced(1, 0, ...(rows?.some((row) => row.package) ? [PACKAGE] : [])),
    ],
    [rows, radix],
  );
  const selected = useStore(({ selection }) =>
    selection.space === 'memory' ? rows?.find((row) => contains(row, selection.cursor)) : undefined,
  );
  return <DataTable name="Modules" columns={columns} rows={rows} selected={selected} whenEmpty={WHEN_EMPTY} />;
}
