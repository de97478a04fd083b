export interface Float {
  /** Left out when a JavaScript number cannot stand for it: a NaN, an infinity, or out of range. */
  readonly number?: number;
  readonly text: string;
}

const scratch = new DataView(new ArrayBuffer(8));

function ordinary(number: number, text = String(number)): Float {
  if (Number.isNaN(number)) return { text: 'nan' };
  if (!Number.isFinite(number)) return { text: number < 0 ? '-inf' : 'inf' };
  return { number, text: Object.is(number, -0) ? '-0' : text };
}

export function numberOfFloat(bits: bigint, size: 4 | 8): number {
  scratch.setBigUint64(0, bits);
  return size === 8 ? scratch.getFloat64(0) : scratch.getFloat32(4);
}

export function bitsOfFloat(number: number, size: 4 | 8): bigint {
  if (size === 8) scratch.setFloat64(0, number);
  else scratch.setFloat32(0, number);
  return size === 8 ? scratch.getBigUint64(0) : BigInt(scratch.getUint32(0));
}

export function float64(bits: bigint): Float {
  return ordinary(numberOfFloat(bits, 8));
}

export function float32(bits: bigint): Float {
  const number = numberOfFloat(bits, 4);
  // The fewest digits that give the same float back, so that 0.1 does not show as 0.10000000149.
  const shortest = [1, 2, 3, 4, 5, 6, 7, 8, 9].map((digits) => Number(number.toPrecision(digits)));
  return ordinary(number, String(shortest.find((candidate) => Math.fround(candidate) === number)));
}

/** `mantissa` × 2^`exponent`, for formats wider than a double. The text has `digits` exact digits. */
export function wideFloat(negative: boolean, mantissa: bigint, exponent: number, digits: number): Float {
  if (mantissa === 0n) return ordinary(negative ? -0 : 0);
  const half = Math.trunc(exponent / 2);
  const magnitude = Number(mantissa) * 2 ** half * 2 ** (exponent - half);
  const text = (negative ? '-' : '') + decimalText(mantissa, exponent, digits);
  return magnitude > 0 && Number.isFinite(magnitude) ? { number: negative ? -magnitude : magnitude, text } : { text };
}

function decimalText(mantissa: bigint, exponent: number, digits: number): string {
  const whole = exponent >= 0 ? mantissa << BigInt(exponent) : mantissa * 5n ** BigInt(-exponent);
  const dropped = Math.max(0, String(whole).length - digits);
  const unit = 10n ** BigInt(dropped);
  const rounded = String((whole + unit / 2n) / unit);
  const point = rounded.length + dropped + Math.min(0, exponent);
  const kept = rounded.replace(/0+$/, '');
  if (point > digits || point < -5) {
    return `${kept[0]}${kept.length > 1 ? '.' : ''}${kept.slice(1)}e${point > 0 ? '+' : ''}${point - 1}`;
  }
  if (point <= 0) return `0.${'0'.repeat(-point)}${kept}`;
  return point >= kept.length ? kept.padEnd(point, '0') : `${kept.slice(0, point)}.${kept.slice(point)}`;
}

/** The 80-bit format of the x87 and the 68881: sign, 15 bits of exponent, 64 of mantissa with its integer bit. */
export function float80(bits: bigint): Float {
  const negative = ((bits >> 79n) & 1n) === 1n;
  const exponent = Number((bits >> 64n) & 0x7fffn);
  const mantissa = BigInt.asUintN(64, bits);
  if (exponent !== 0x7fff) return wideFloat(negative, mantissa, Math.max(exponent, 1) - 16383 - 63, 19);
  if (BigInt.asUintN(63, mantissa) !== 0n) return ordinary(Number.NaN);
  return ordinary(negative ? Number.NEGATIVE_INFINITY : Number.POSITIVE_INFINITY);
}
