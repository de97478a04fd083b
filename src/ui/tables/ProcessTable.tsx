import type { ReactElement } from 'react';
import { useStore } from '../../store';
import { useAnswer } from '../../store/hooks';
import type { FactRow } from '../../worker/queries/tables';
import { Link } from '../shared/Link';
import { type Column, DataTable } from './DataTable';

const COLUMNS: Column<FactRow>[] = [
  { title: 'Kind', width: '74px', className: 'dim', text: ({ group }) => group },
  { title: 'Name', width: 'minmax(0, 1fr)', className: 'mono', text: ({ name }) => name },
  {
    title: 'Value',
    width: 'minmax(0, 3fr)',
    text: ({ value }) => value,
    render: ({ value, link, meaning }) => (
      <>
        <span className="mono">{link && value ? <Link to={link}>{value}</Link> : value}</span>
        <span className="dim aside">{meaning}</span>
      </>
    ),
  },
];

export function ProcessTable(): ReactElement {
  const rows = useAnswer(
    'process',
    useStore((state) => state.showEnvironment),
  )?.value;
  return (
    <DataTable name="Process" columns={COLUMNS} rows={rows} whenEmpty="This core says nothing about its process." />
  );
}
