/** Each CPU's floating-point formats, in the fewest digits that read back. */
import { type Float, float32, float64, numberOfFloat, wideFloat } from '../bytes/floats';
import type { Core } from '../model/core';

interface Format {
  readonly exponentBits: number;
  readonly fractionBits: number;
  /** Set where the integer bit is stored. */
  readonly isExplicit?: boolean;
}

const EXTENDED: Format = { exponentBits: 15, fractionBits: 63, isExplicit: true };
const QUAD: Format = { exponentBits: 15, fractionBits: 112 };
const HALF: Format = { exponentBits: 5, fractionBits: 10 };
const BRAIN: Format = { exponentBits: 8, fractionBits: 7 };
const MAX_DIGITS = 40;

/** Whether a decimal lies nearer to `mantissa` × 2^`exponent` than to its neighbours. */
function readsBack(text: string, mantissa: bigint, exponent: number, isPowerOfTwo: boolean): boolean {
  const [, whole = '', fraction = '', power = '0'] = /^-?(\d+)\.?(\d*)(?:e(.*))?$/.exec(text) ?? [];
  const tens = Number(power) - fraction.length;
  const scale = (twos: number, fives: number): bigint =>
    2n ** BigInt(Math.max(0, twos)) * 10n ** BigInt(Math.max(0, fives));
  const unit = scale(exponent, -tens);
  const distance = BigInt(whole + fraction) * scale(-exponent, tens) - mantissa * unit;
  return distance < 0n ? -distance * (isPowerOfTwo ? 4n : 2n) < unit : distance * 2n < unit;
}

function shortest(isNegative: boolean, mantissa: bigint, exponent: number): Float {
  const isPowerOfTwo = (mantissa & (mantissa - 1n)) === 0n;
  let [low, high] = [1, MAX_DIGITS];
  while (low < high && mantissa !== 0n) {
    const digits = (low + high) >> 1;
    if (readsBack(wideFloat(isNegative, mantissa, exponent, digits).text, mantissa, exponent, isPowerOfTwo))
      high = digits;
    else low = digits + 1;
  }
  const found = wideFloat(isNegative, mantissa, exponent, low);
  // 100 has one digit, but is not written as 1e+2.
  return /e\+1?\d$/.test(found.text) && low < 16 ? { ...found, text: String(Number(found.text)) } : found;
}

function decoded(bits: bigint, { exponentBits, fractionBits, isExplicit }: Format): Float {
  const stored = fractionBits + Number(isExplicit ?? false);
  const exponent = Number(BigInt.asUintN(exponentBits, bits >> BigInt(stored)));
  const isNegative = ((bits >> BigInt(stored + exponentBits)) & 1n) === 1n;
  if (exponent === 2 ** exponentBits - 1)
    return { text: BigInt.asUintN(fractionBits, bits) === 0n ? `${isNegative ? '-' : ''}inf` : 'nan' };
  const mantissa = BigInt.asUintN(stored, bits) | (exponent > 0 && !isExplicit ? 1n << BigInt(fractionBits) : 0n);
  return shortest(isNegative, mantissa, Math.max(exponent, 1) - (2 ** (exponentBits - 1) - 1) - fractionBits);
}

/** PowerPC's long double is the sum of two doubles, and has 106 bits at the least. */
function doubleDouble(high: bigint, low: bigint): Float {
  if (numberOfFloat(low, 8) === 0 || float64(high).number === undefined) return float64(high);
  const scaled = (bits: bigint): bigint => {
    const exponent = (bits >> 52n) & 0x7ffn;
    const size = (BigInt.asUintN(52, bits) | (exponent > 0n ? 1n << 52n : 0n)) << (exponent > 0n ? exponent - 1n : 0n);
    return bits >> 63n ? -size : size;
  };
  const sum = scaled(high) + scaled(low);
  const size = sum < 0n ? -sum : sum;
  const dropped = Math.max(0, size.toString(2).length - 106);
  return shortest(sum < 0n, (size + ((1n << BigInt(dropped)) >> 1n)) >> BigInt(dropped), dropped - 1074);
}

/** No x87 makes a number whose integer bit disagrees with its exponent. */
function isUnnormal(bits: bigint): boolean {
  return (BigInt.asUintN(15, bits >> 64n) === 0n) === (((bits >> 63n) & 1n) === 1n);
}

/** @param name The type's, since formats of one size differ. */
export function floatOf({ cpu, abi }: Core, bits: bigint, size: number, name = ''): Float {
  if (size === 4) return float32(bits);
  if (size === 8) return float64(bits);
  if (size === 2) return decoded(bits, name.includes('bf16') ? BRAIN : HALF);
  if (/float128|f128|ieee128/i.test(name)) return decoded(bits, QUAD);
  if (cpu.name === 'm68k') return decoded(((bits >> 80n) << 64n) | BigInt.asUintN(64, bits), EXTENDED);
  if (['x86_64', 'x32', 'i386'].includes(cpu.name) && isUnnormal(bits)) return { text: '<invalid float>' };
  if (['x86_64', 'x32', 'i386', 'ia64'].includes(cpu.name)) return decoded(bits, EXTENDED);
  if (!cpu.name.startsWith('ppc')) return decoded(bits, QUAD);
  const [upper, lower] = [bits >> 64n, BigInt.asUintN(64, bits)];
  return abi.littleEndian ? doubleDouble(lower, upper) : doubleDouble(upper, lower);
}
