import { type ReactElement, type ReactNode, useMemo } from 'react';
import { TreeList } from '../shared/TreeList';

interface PlainListProps<Item> {
  readonly label: string;
  readonly items: readonly Item[];
  readonly selected: number;
  readonly rowClassName: string;
  readonly rowHeight?: number;
  readonly render: (item: Item) => ReactNode;
  readonly onSelect: (item: Item) => void;
  readonly onActivate: () => void;
}

/** A virtualized list of items that the page already has. */
export function PlainList<Item>({ items, selected, render, onSelect, ...rest }: PlainListProps<Item>): ReactElement {
  const rows = useMemo(() => items.map((item) => ({ item, depth: 0 })), [items]);
  return (
    <TreeList
      {...rest}
      page={{ total: rows.length, first: 0, rows, selectedRow: selected }}
      revealKey={`${selected} ${rows.length}`}
      renderName={({ item }) => render(item)}
      renderRest={() => null}
      fetchRow={async (index) => rows[index]}
      onWindow={() => undefined}
      onSelect={({ item }) => onSelect(item)}
      onToggle={() => undefined}
    />
  );
}
