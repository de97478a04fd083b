import { float32, float64 } from '../../bytes/floats';

interface LaneFormat {
  readonly size: number;
  show(lane: bigint): string;
}

function signed(size: number): LaneFormat {
  return { size, show: (lane) => String(BigInt.asIntN(size * 8, lane)) };
}

export const LANE_FORMATS: Readonly<Record<string, LaneFormat>> = {
  hex: { size: 8, show: (lane) => lane.toString(16).padStart(16, '0') },
  float: { size: 4, show: (lane) => float32(lane).text },
  double: { size: 8, show: (lane) => float64(lane).text },
  int8: signed(1),
  int16: signed(2),
  int32: signed(4),
  int64: signed(8),
};

/** In hex, one long number. Otherwise the lanes in memory order, as GDB lists them. */
export function vectorText(value: bigint, size: number, formatName: string, littleEndian: boolean): string {
  const format = LANE_FORMATS[formatName];
  if (!format) return '';
  const bits = format.size * 8;
  const lanes = Array.from({ length: size / format.size }, (_, index) =>
    format.show(BigInt.asUintN(bits, value >> BigInt(index * bits))),
  );
  if (formatName === 'hex') return lanes.reverse().join(' ');
  return `{${(littleEndian ? lanes : lanes.reverse()).join(', ')}}`;
}
