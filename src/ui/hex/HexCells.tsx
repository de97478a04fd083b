import type { ReactElement } from 'react';
import { readUnsigned } from '../../bytes/source';
import { type ByteState, isReadable } from '../../model/address-space';
import type { HexRow, HexStretch } from '../../worker/queries/file/hex-row';
import { classes } from '../shared/classes';
import { cellWidth, digitsOf, groupColumns, groupDigits, type HexFormat } from './geometry';

interface HexCellsProps {
  /** Missing until the worker has answered. */
  readonly row?: HexRow;
  readonly format: HexFormat;
  /** The selection and the cursor, as columns of this row. They may lie outside it. */
  readonly from: number;
  readonly to: number;
  readonly caret: number;
  /** The member of the selected value that lies in a column. */
  readonly memberAt: (column: number) => { readonly name: string; readonly tint: number } | undefined;
}

const TITLES: Partial<Record<ByteState, string>> = {
  'cut-off': 'Lost: the core was cut off before this',
  zeros: 'Zeros that the kernel left out of the file',
  'from-binary': 'Not in the core: these bytes are from the binary',
};

function stretchIn(row: HexRow | undefined, column: number, size: number): HexStretch | undefined {
  return row?.stretches.find(({ from, to }) => from < column + size && column < to);
}

function valueAt(row: HexRow | undefined, column: number): number | undefined {
  const stretch = stretchIn(row, column, 1);
  return stretch && isReadable(stretch.state) ? row?.bytes[column] : undefined;
}

function groupText(row: HexRow | undefined, column: number, format: HexFormat): string {
  const { groupSize, littleEndian, radix } = format;
  const width = groupDigits(format);
  if (!row || !stretchIn(row, column, groupSize)) return ' '.repeat(width);
  if (valueAt(row, column) !== undefined && valueAt(row, column + groupSize - 1) !== undefined) {
    return digitsOf(readUnsigned(row.bytes.subarray(column, column + groupSize), littleEndian), radix, width);
  }
  // Part of the group is missing. In hex, the bytes that are there can still be shown.
  if (radix === 'octal') return '?'.repeat(width);
  const pairs = Array.from({ length: groupSize }, (_, index) => {
    const value = valueAt(row, column + index);
    return value !== undefined ? digitsOf(value, radix, 2) : stretchIn(row, column + index, 1) ? '??' : '  ';
  });
  return (littleEndian ? pairs.reverse() : pairs).join('');
}

function characterOf(row: HexRow | undefined, column: number): string {
  const value = valueAt(row, column);
  if (value === undefined) return stretchIn(row, column, 1) ? '?' : ' ';
  return value >= 0x20 && value < 0x7f ? String.fromCharCode(value) : '·';
}

interface Piece {
  text: string;
  readonly look: string;
  readonly title?: string;
}

/** One element for each run of cells that look alike. One for each cell would cost a fast scroll 100 MB. */
function merged(cells: readonly Piece[]): ReactElement[] {
  const runs: Piece[] = [];
  for (const cell of cells) {
    const last = runs.at(-1);
    if (last?.look === cell.look && last.title === cell.title) last.text += cell.text;
    else runs.push(cell);
  }
  return runs.map(({ text, look, title }, index) => (
    // biome-ignore lint/suspicious/noArrayIndexKey: the runs of a row have no identity but their order.
    <span key={index} className={look} title={title}>
      {text}
    </span>
  ));
}

/** The digits and the text of one row. */
export function HexCells({ row, format, from, to, caret, memberAt }: HexCellsProps): ReactElement {
  const { groupSize, bytesPerRow } = format;
  const marks = (column: number, size: number): string =>
    classes(column < to && column + size > from && 'on', caret >= column && caret < column + size && 'caret');

  const groups = groupColumns(format).map((column): Piece => {
    const stretch = stretchIn(row, column, groupSize);
    const digits = groupText(row, column, format);
    const member = stretch && memberAt(column);
    const tint = member?.tint ?? stretch?.tint;
    const look = classes(
      tint !== undefined && `tint-${tint}`,
      member && 'member',
      stretch?.pointsAt ? `is-${stretch.pointsAt}` : !/[^0]/.test(digits) && 'dim',
      stretch?.state !== 'dumped' && stretch?.state,
      stretch && marks(column, groupSize),
    );
    return {
      text: digits.padEnd(cellWidth(column, format)),
      look,
      title: (stretch && TITLES[stretch.state]) ?? member?.name,
    };
  });

  const characters = Array.from({ length: bytesPerRow }, (_, column): Piece => {
    const stretch = stretchIn(row, column, 1);
    const text = characterOf(row, column);
    return {
      text,
      look: classes(stretch?.state === 'cut-off' ? 'cut-off' : text === '·' && 'dim', stretch && marks(column, 1)),
    };
  });

  return (
    <>
      <span role="gridcell" className="hex-bytes">
        {merged(groups)}
      </span>
      <span role="gridcell">{merged(characters)}</span>
    </>
  );
}
