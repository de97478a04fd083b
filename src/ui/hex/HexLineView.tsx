import type { CSSProperties, ReactElement } from 'react';
import { contains, type Extent } from '../../bytes/sorted';
import type { HexLine } from '../../model/hex-layout';
import { useStore } from '../../store';
import type { HexRow } from '../../worker/queries/file/hex-row';
import { classes } from '../shared/classes';
import { cellWidth, digitsOf, groupColumns, type HexFormat } from './geometry';
import { HexCells } from './HexCells';

interface HexLineProps {
  readonly line: HexLine;
  /** Missing until the worker has answered. */
  readonly row?: HexRow;
  readonly rowIndex: number;
  readonly format: HexFormat;
  readonly selected: Extent;
  readonly cursor: bigint;
  readonly style: CSSProperties;
}

export function HexLineView({ line, row, rowIndex, format, selected, cursor, style }: HexLineProps): ReactElement {
  const columnOf = (position: bigint): number => Number(position - line.origin);
  const bookmark = useStore(({ bookmarks, selection }) =>
    bookmarks.find(({ space, start, end }) => space === selection.space && start < line.end && line.start < end),
  );
  const members = useStore((state) => (state.selection.space === 'memory' ? state.valueBytes?.members : undefined));
  const inLine = members?.flatMap((member, index) =>
    member.start < line.end && line.start < member.end ? { ...member, tint: index % 2 } : [],
  );
  const isSelected = selected.start < line.end && line.start < selected.end;
  return (
    <div
      role="row"
      aria-selected={isSelected}
      data-row={rowIndex}
      className={classes('hex-row', line.folded && 'folded', line.folded && isSelected && 'selected')}
      style={style}
    >
      <span
        role="rowheader"
        className={classes(row?.kind ? `is-${row.kind}` : 'dim', bookmark && 'bookmarked')}
        title={bookmark?.note}
      >
        {digitsOf(line.origin, format.radix, format.addressDigits)}
      </span>
      {!line.folded && (
        <HexCells
          row={row}
          format={format}
          from={columnOf(selected.start)}
          to={columnOf(selected.end)}
          caret={columnOf(cursor)}
          memberAt={(column) => inLine?.find((member) => contains(member, line.origin + BigInt(column)))}
        />
      )}
      {row?.gap && (
        <span role="gridcell" className="hex-gap">
          <span className="clip">{row.gap}</span>
        </span>
      )}
    </div>
  );
}

export function Ruler({ format, title }: { readonly format: HexFormat; readonly title: string }): ReactElement {
  const labels = groupColumns(format).map((column) =>
    digitsOf(column, format.radix, 2).padEnd(cellWidth(column, format)),
  );
  return (
    <div className="hex-row hex-ruler dim" aria-hidden="true">
      <span>{title.padEnd(format.addressDigits)}</span>
      <span>{labels.join('')}</span>
    </div>
  );
}
