import {
  type ColumnDef,
  columnFilteringFeature,
  createFilteredRowModel,
  createSortedRowModel,
  functionalUpdate,
  globalFilteringFeature,
  type RowData,
  rowSortingFeature,
  tableFeatures,
  useTable,
} from '@tanstack/react-table';
import { type CSSProperties, type ReactElement, type ReactNode, useEffect, useMemo } from 'react';
import { List, type RowComponentProps, useListRef } from 'react-window';
import { store, useStore } from '../../store';
import type { TableName, TableState } from '../../store/panes-slice';
import { classes } from '../shared/classes';
import { Empty } from '../shared/Pane';

const ROW_HEIGHT = 24;

export interface Column<Row> {
  readonly title: string;
  /** A CSS grid track. */
  readonly width: string;
  readonly className?: string;
  /** Left out where the pane is narrow. */
  readonly isMinor?: boolean;
  /** What is filtered by, and shown and sorted by unless said otherwise. */
  text(row: Row): string;
  order?(row: Row): bigint;
  render?(row: Row): ReactNode;
}

interface DataTableProps<Row> {
  readonly name: TableName;
  readonly columns: readonly Column<Row>[];
  readonly rows: readonly Row[] | undefined;
  readonly whenEmpty: string;
  readonly selected?: Row;
}

const features = tableFeatures({
  rowSortingFeature,
  columnFilteringFeature,
  globalFilteringFeature,
  sortedRowModel: createSortedRowModel(),
  filteredRowModel: createFilteredRowModel(),
});

const collator = new Intl.Collator('en', { numeric: true });

export function changeTable(name: TableName, change: Partial<TableState>): void {
  const { tables, setPanes } = store();
  setPanes({ tables: { ...tables, [name]: { ...tables[name], ...change } } });
}

function definitionOf<Row extends RowData>({ title, text, order }: Column<Row>): ColumnDef<typeof features, Row> {
  return {
    id: title,
    accessorFn: text,
    sortDescFirst: false,
    sortFn: (a, b) =>
      order ? Number(order(a.original) - order(b.original)) : collator.compare(a.getValue(title), b.getValue(title)),
  };
}

interface LineProps<Row> extends Pick<DataTableProps<Row>, 'columns' | 'selected'> {
  readonly rows: readonly { readonly original: Row }[];
}

function Line<Row>({ index, style, rows, columns, selected }: RowComponentProps<LineProps<Row>>): ReactElement | null {
  const row = rows[index]?.original;
  if (!row) return null;
  return (
    <div
      role="row"
      aria-rowindex={index + 2}
      className={classes('row table-row', row === selected && 'selected')}
      style={style}
    >
      {columns.map(({ title, className, isMinor, text, render = text }) => (
        <span key={title} role="cell" className={classes('clip', className, isMinor && 'minor')} title={text(row)}>
          {render(row)}
        </span>
      ))}
    </div>
  );
}

/** A virtualized table that sorts and filters. */
export function DataTable<Row extends RowData>({
  name,
  columns,
  rows,
  whenEmpty,
  selected,
}: DataTableProps<Row>): ReactElement {
  const { filter, sorting } = useStore((state) => state.tables[name]);
  const list = useListRef(null);
  const table = useTable({
    features,
    columns: useMemo(() => columns.map(definitionOf), [columns]),
    data: useMemo(() => rows ?? [], [rows]),
    state: { sorting: useMemo(() => [...sorting], [sorting]), globalFilter: filter.trim().toLowerCase() },
    onSortingChange: (update) => changeTable(name, { sorting: functionalUpdate(update, [...sorting]) }),
    globalFilterFn: (row, column, wanted: string) => row.getValue<string>(column).toLowerCase().includes(wanted),
    getColumnCanGlobalFilter: () => true,
  });
  const shown = table.getRowModel().rows;

  // biome-ignore lint/correctness/useExhaustiveDependencies: sorting must not scroll to the selection.
  useEffect(() => {
    const index = shown.findIndex(({ original }) => original === selected);
    if (index >= 0) list.current?.scrollToRow({ index, align: 'smart' });
  }, [selected]);

  if (shown.length === 0)
    return <Empty>{rows && (rows.length === 0 ? whenEmpty : `No row contains “${filter}”.`)}</Empty>;
  const tracks = {
    '--columns': columns.map(({ width }) => width).join(' '),
    '--main-columns': columns.flatMap(({ width, isMinor }) => (isMinor ? [] : width)).join(' '),
  } as CSSProperties;
  return (
    <div role="table" aria-label={name} aria-rowcount={shown.length + 1} className="fill" style={tracks}>
      <div role="row" aria-rowindex={1} className="row table-row table-head">
        {columns.map(({ title, className, isMinor }) => {
          const column = table.getColumn(title);
          const direction = column?.getIsSorted();
          return (
            <span
              key={title}
              role="columnheader"
              aria-sort={direction ? `${direction}ending` : undefined}
              className={classes('clip', className?.includes('right') && 'right', isMinor && 'minor')}
            >
              <button type="button" onClick={column?.getToggleSortingHandler()}>
                {title}
                {direction && <span aria-hidden="true">{direction === 'asc' ? ' ↑' : ' ↓'}</span>}
              </button>
            </span>
          );
        })}
      </div>
      <List
        role="rowgroup"
        tabIndex={0}
        className="list table-body"
        listRef={list}
        rowCount={shown.length}
        rowHeight={ROW_HEIGHT}
        rowComponent={Line<Row>}
        rowProps={{ rows: shown, columns, selected }}
      />
    </div>
  );
}
