/** How a floating-point or vector register holds values of each size. */
import { bitsOfFloat } from '../bytes/floats';
import type { Core } from '../model/core';
import type { RegisterContent } from '../model/debug-info';
import type { FloatRegister } from '../model/frames';
import { floatOf } from './floats';

const X87_SIZE = 10;

/** @param found The register's own bits, or those of a wider one that it lies within. */
export function floatContent(
  core: Core,
  register: FloatRegister,
  found: { bits: bigint; size: number },
): RegisterContent {
  const { name, within, widensFloats, isLeftAligned } = register;
  const own =
    within && found.size > within.size
      ? { bits: BigInt.asUintN(within.size * 8, found.bits >> BigInt(within.shift ?? 0)), size: within.size }
      : found;
  function holding(size: number, isFloat: boolean): typeof found {
    // Memory pads a long double.
    if (own.size === X87_SIZE && size > X87_SIZE) return { ...own, size };
    if (size >= own.size) return size > own.size ? found : own;
    if (isLeftAligned) return { bits: own.bits >> BigInt((own.size - size) * 8), size };
    if (!isFloat || !widensFloats || (size !== 4 && size !== 8)) return own;
    const { number, text } = floatOf(core, own.bits, own.size);
    return { bits: bitsOfFloat(number ?? Number(text.replace('inf', 'Infinity')), size), size };
  }
  return { name, ...own, upperHalf: register.upperHalf, holding };
}
