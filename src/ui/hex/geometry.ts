import type { Radix } from '../../bytes/notation';

export const HEX_ROW_HEIGHT = 20;
/** JetBrains Mono at 12 px. */
const CHARACTER_WIDTH = 7.2;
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

/** Whether a wider gap comes before this column, to break up a long row. */
export function hasGapBefore(column: number, { groupSize }: Pick<HexFormat, 'groupSize'>): boolean {
  return column > 0 && column % 8 === 0 && groupSize < 4;
}

export function rowWidth(format: HexFormat): number {
  const { bytesPerRow, groupSize, addressDigits } = format;
  const gaps = groupSize < 4 ? Math.max(0, bytesPerRow / 8 - 1) : 0;
  return (
    FIXED_WIDTH +
    CHARACTER_WIDTH * (addressDigits + (bytesPerRow / groupSize) * (groupDigits(format) + 1) + gaps + bytesPerRow)
  );
}

export function fittingBytesPerRow(format: Omit<HexFormat, 'bytesPerRow'>, width: number): number {
  return [32, 16].find((bytesPerRow) => rowWidth({ ...format, bytesPerRow }) <= width) ?? 8;
}
