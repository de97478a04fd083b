import type { Radix } from '../../bytes/notation';
import { CHARACTER_WIDTH } from '../shared/mono';

export const HEX_ROW_HEIGHT = 20;
/** The padding at both sides, the gaps between the three columns, and the scrollbar. */
const FIXED_WIDTH = 52;

export interface HexFormat {
  readonly radix: Radix;
  readonly groupSize: number;
  readonly bytesPerRow: number;
  readonly addressDigits: number;
  readonly littleEndian: boolean;
}

export function digitsOf(value: bigint | number, radix: Radix, width = 0): string {
  return value.toString(radix === 'hex' ? 16 : 8).padStart(width, '0');
}

export function groupDigits({ radix, groupSize }: Pick<HexFormat, 'radix' | 'groupSize'>): number {
  return Math.ceil((groupSize * 8) / (radix === 'hex' ? 4 : 3));
}

/** The column at which each group begins. */
export function groupColumns({ bytesPerRow, groupSize }: HexFormat): number[] {
  return Array.from({ length: bytesPerRow / groupSize }, (_, index) => index * groupSize);
}

/** In characters: a group's digits and the space after them, which is doubled to break up a long row. */
export function cellWidth(column: number, format: HexFormat): number {
  const next = column + format.groupSize;
  return groupDigits(format) + (next % 8 === 0 && next < format.bytesPerRow && format.groupSize < 4 ? 2 : 1);
}

function digitsWidth(format: HexFormat): number {
  return groupColumns(format).reduce((total, column) => total + cellWidth(column, format), 0);
}

/** The group that lies at a fraction of the way across the digits. */
export function groupAt(fraction: number, format: HexFormat): number {
  let left = fraction * digitsWidth(format) + 0.5;
  for (const column of groupColumns(format)) {
    left -= cellWidth(column, format);
    if (left < 0) return column;
  }
  return format.bytesPerRow - format.groupSize;
}

export function rowWidth(format: HexFormat): number {
  return FIXED_WIDTH + CHARACTER_WIDTH * (format.addressDigits + digitsWidth(format) + format.bytesPerRow);
}

export function fittingBytesPerRow(format: Omit<HexFormat, 'bytesPerRow'>, width: number): number {
  return [32, 16].find((bytesPerRow) => rowWidth({ ...format, bytesPerRow }) <= width) ?? 8;
}
