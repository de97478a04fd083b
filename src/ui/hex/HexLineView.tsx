import type { CSSProperties, ReactElement } from 'react';
import type { Extent } from '../../bytes/sorted';
import { readUnsigned } from '../../bytes/source';
import type { HexLine } from '../../model/hex-layout';
import type { HexCell, HexRow } from '../../worker/protocol';
import { classes } from '../shared/classes';
import { digitsOf, groupDigits, type HexFormat, hasGapBefore } from './geometry';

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

const TITLES: Partial<Record<HexCell['state'], string>> = {
  'cut-off': 'Lost: the core was cut off before this',
  zeros: 'Zeros that the kernel left out of the file',
};

function groupText(cells: readonly (HexCell | undefined)[], format: HexFormat): string {
  const width = groupDigits(format);
  const values = cells.flatMap((cell) => cell?.value ?? []);
  if (values.length === format.groupSize)
    return digitsOf(readUnsigned(Uint8Array.from(values), format.littleEndian), format.radix, width);
  const filler = cells.some((cell) => cell?.state === 'cut-off') ? '?' : ' ';
  if (format.radix === 'octal') return (values.length > 0 ? '?' : filler).repeat(width);
  const pairs = Array.from(
    { length: format.groupSize },
    (_, index) => cells[index]?.value?.toString(16).padStart(2, '0') ?? filler.repeat(2),
  );
  return (format.littleEndian ? pairs.reverse() : pairs).join('');
}

function characterOf(cell: HexCell | undefined): string {
  if (cell?.value === undefined) return cell ? '?' : ' ';
  return cell.value >= 0x20 && cell.value < 0x7f ? String.fromCharCode(cell.value) : '·';
}

function Bytes({ line, row, format, selected, cursor }: HexLineProps & { readonly row: HexRow }): ReactElement {
  const { groupSize, bytesPerRow } = format;
  const [from, to, caret] = [selected.start, selected.end, cursor].map((position) =>
    Number(position - line.origin),
  ) as [number, number, number];
  const marks = (column: number, size: number): string | false =>
    row.cells.slice(column, column + size).some(Boolean) &&
    classes(column < to && column + size > from && 'on', caret >= column && caret < column + size && 'caret');

  const groups = Array.from({ length: bytesPerRow / groupSize }, (_, index) => {
    const column = index * groupSize;
    const cells = row.cells.slice(column, column + groupSize);
    const cell = cells.find(Boolean);
    const look = classes(
      cell?.tint !== undefined && `tint-${cell.tint}`,
      cell?.pointsAt ? `is-${cell.pointsAt}` : cells.every((each) => !each?.value) && 'dim',
      cell && cell.state !== 'dumped' && cell.state,
      hasGapBefore(column, format) && 'gap-before',
      marks(column, groupSize),
    );
    return (
      <span key={column} data-column={column} data-size={groupSize} className={look} title={cell && TITLES[cell.state]}>
        {`${groupText(cells, format)} `}
      </span>
    );
  });
  const characters = Array.from({ length: bytesPerRow }, (_, column) => {
    const character = characterOf(row.cells[column]);
    return (
      // biome-ignore lint/suspicious/noArrayIndexKey: the column is the character's identity.
      <span
        key={column}
        data-column={column}
        data-size={1}
        className={classes(
          row.cells[column]?.state === 'cut-off' ? 'cut-off' : character === '·' && 'dim',
          marks(column, 1),
        )}
      >
        {character}
      </span>
    );
  });
  return (
    <>
      <span role="gridcell" className="hex-bytes">
        {groups}
      </span>
      <span role="gridcell">{characters}</span>
    </>
  );
}

export function HexLineView(props: HexLineProps): ReactElement {
  const { line, row, rowIndex, format, selected, style } = props;
  const isSelected = selected.start < line.end && line.start < selected.end;
  return (
    <div
      role="row"
      aria-selected={isSelected}
      data-row={rowIndex}
      className={classes('hex-row', line.folded && 'folded', line.folded && isSelected && 'selected')}
      style={style}
    >
      <span role="rowheader" className={row?.kind ? `is-${row.kind}` : 'dim'}>
        {digitsOf(line.origin, format.radix, format.addressDigits)}
      </span>
      {row && !line.folded && <Bytes {...props} row={row} />}
      {row?.gap && (
        <span role="gridcell" className="hex-gap">
          <span className="clip">{row.gap}</span>
        </span>
      )}
    </div>
  );
}

export function Ruler({ format, title }: { readonly format: HexFormat; readonly title: string }): ReactElement {
  const columns = Array.from({ length: format.bytesPerRow / format.groupSize }, (_, index) => index * format.groupSize);
  return (
    <div className="hex-row hex-ruler dim" aria-hidden="true">
      <span>{title.padEnd(format.addressDigits)}</span>
      <span className="hex-bytes">
        {columns.map((column) => (
          <span key={column} className={classes(hasGapBefore(column, format) && 'gap-before')}>
            {digitsOf(column, format.radix, 2).padEnd(groupDigits(format) + 1)}
          </span>
        ))}
      </span>
    </div>
  );
}
