import { type KeyboardEvent, type ReactElement, type ReactNode, useEffect, useId, useRef, useState } from 'react';
import { List, type RowComponentProps, useDynamicRowHeight, useListCallbackRef } from 'react-window';
import type { Window } from '../../worker/queries/paging';
import type { TreePage, TreeRow } from '../../worker/queries/tree';
import { classes } from './classes';
import { Icon } from './controls';
import { rowAt, windowAround } from './window';

const ROW_HEIGHT = 24;
const INDENT = 12;
const PAGE_ROWS = 10;

type Branch = Pick<TreeRow, 'depth' | 'isOpen'>;

interface TreeListProps<Row extends Branch> {
  readonly label: string;
  readonly rowClassName: string | ((row: Row) => string);
  readonly page: TreePage<Row>;
  readonly rowHeight?: number | ((index: number) => number);
  /** What to show while no row is selected, if not the first. */
  readonly restingRow?: number;
  /** Changes when the page is of another tree, or another node is selected. */
  readonly revealKey: string;
  /** Set when each row is as tall as its text needs. It changes when the rows do. */
  readonly wrapKey?: string;
  readonly renderName: (row: Row) => ReactNode;
  readonly renderRest: (row: Row) => ReactNode;
  /** For a row that is not in `page`, such as the last. */
  readonly fetchRow: (index: number) => Promise<Row | undefined>;
  readonly onWindow: (window: Window) => void;
  readonly onSelect: (row: Row, isJump: boolean) => void;
  readonly onToggle: (row: Row) => void;
  readonly onActivate?: (row: Row) => void;
  /** For the keys that the tree has no use for. */
  readonly onRowKey?: (event: KeyboardEvent, row: Row) => void;
}

type ItemProps<Row extends Branch> = TreeListProps<Row> & { readonly id: string };

function Item<Row extends Branch>({
  index,
  style,
  id,
  page,
  rowClassName,
  ...props
}: RowComponentProps<ItemProps<Row>>): ReactElement | null {
  const row = rowAt(page, index);
  if (!row) return null;
  const isSelected = index === page.selectedRow;
  return (
    // biome-ignore lint/a11y/useKeyWithClickEvents: the tree has the focus and the keys.
    <div
      role="treeitem"
      id={isSelected ? id : undefined}
      aria-level={row.depth + 1}
      aria-expanded={row.isOpen}
      aria-selected={isSelected}
      className={classes(
        'row',
        typeof rowClassName === 'string' ? rowClassName : rowClassName(row),
        isSelected && 'selected',
      )}
      style={style}
      onClick={() => props.onSelect(row, true)}
    >
      <span className="tree-name" style={{ paddingLeft: row.depth * INDENT }}>
        <span
          className={classes('twisty', row.isOpen && 'open')}
          aria-hidden="true"
          onClick={(event) => {
            if (row.isOpen === undefined) return;
            event.stopPropagation();
            props.onToggle(row);
          }}
        >
          {row.isOpen !== undefined && <Icon name="chevron" />}
        </span>
        {props.renderName(row)}
      </span>
      {props.renderRest(row)}
    </div>
  );
}

/** A virtualized tree whose rows come from the worker a window at a time. */
export function TreeList<Row extends Branch>(props: TreeListProps<Row>): ReactElement {
  const {
    label,
    page,
    revealKey,
    fetchRow,
    onWindow,
    onSelect,
    onToggle,
    onActivate,
    onRowKey,
    restingRow = 0,
  } = props;
  const { total, selectedRow } = page;
  const [list, setList] = useListCallbackRef(null);
  const [isMeasured, setMeasured] = useState(false);
  const id = useId();
  const current = rowAt(page, selectedRow);

  const heights = useDynamicRowHeight({ defaultRowHeight: ROW_HEIGHT, key: props.wrapKey });
  // Measuring moves the selected row, so it is followed until the user scrolls.
  const leftAt = useRef<string>(undefined);
  const leave = (): void => {
    leftAt.current = revealKey;
  };
  // biome-ignore lint/correctness/useExhaustiveDependencies: only new heights matter here.
  useEffect(() => {
    if (props.wrapKey && isMeasured && selectedRow >= 0 && leftAt.current !== revealKey)
      list?.scrollToRow({ index: selectedRow, align: 'smart' });
  }, [heights]);

  // biome-ignore lint/correctness/useExhaustiveDependencies: opening a node moves rows, but must not scroll.
  useEffect(() => {
    if (total > 0 && isMeasured)
      list?.scrollToRow({ index: Math.max(0, selectedRow < 0 ? restingRow : selectedRow), align: 'smart' });
  }, [revealKey, selectedRow >= 0, list, isMeasured]);

  async function moveTo(index: number): Promise<void> {
    const wanted = Math.max(0, Math.min(total - 1, index));
    const row = rowAt(page, wanted) ?? (await fetchRow(wanted));
    if (row) onSelect(row, false);
  }

  function onKeyDown(event: KeyboardEvent): void {
    const parent = page.rows.findLast(
      (row, index) => index + page.first < selectedRow && row.depth < (current?.depth ?? 0),
    );
    const actions: Partial<Record<string, () => unknown>> = {
      ArrowDown: () => moveTo(selectedRow + 1),
      ArrowUp: () => moveTo(selectedRow - 1),
      PageDown: () => moveTo(selectedRow + PAGE_ROWS),
      PageUp: () => moveTo(selectedRow - PAGE_ROWS),
      Home: () => moveTo(0),
      End: () => moveTo(total - 1),
      ArrowRight: () => current?.isOpen !== undefined && (current.isOpen ? moveTo(selectedRow + 1) : onToggle(current)),
      ArrowLeft: () => (current?.isOpen ? onToggle(current) : parent && onSelect(parent, false)),
      Enter: () => current && (current.isOpen === undefined ? onActivate?.(current) : onToggle(current)),
    };
    const action = event.altKey || event.metaKey ? undefined : actions[event.key];
    if (!action && current) onRowKey?.(event, current);
    if (!action) return;
    event.preventDefault();
    action();
  }

  return (
    <List
      role="tree"
      aria-label={label}
      aria-activedescendant={current && document.getElementById(id) ? id : undefined}
      tabIndex={0}
      className="list"
      listRef={setList}
      onResize={({ height }) => setMeasured(height > 0)}
      rowCount={total}
      rowHeight={props.wrapKey ? heights : (props.rowHeight ?? ROW_HEIGHT)}
      onWheel={leave}
      onPointerDown={leave}
      rowComponent={Item<Row>}
      rowProps={{ ...props, id }}
      onRowsRendered={({ startIndex, stopIndex }) => onWindow(windowAround(startIndex, stopIndex - startIndex))}
      onKeyDown={onKeyDown}
    />
  );
}
