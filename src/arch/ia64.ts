import { type Float, wideFloat } from '../bytes/floats';
import type { Cpu } from '../model/cpu';
import { registerNames } from './slots';

/** A spilled floating register: 64 bits of significand, 17 of exponent, and the sign. */
export function ia64Float(bits: bigint): Float {
  const exponent = Number((bits >> 64n) & 0x1ffffn);
  const significand = BigInt.asUintN(64, bits);
  const isNegative = ((bits >> 81n) & 1n) === 1n;
  if (exponent === 0x1ffff) return { text: BigInt.asUintN(63, significand) ? 'nan' : isNegative ? '-inf' : 'inf' };
  if (exponent === 0x1fffe && significand === 0n) return { text: 'NaTVal' };
  // An exponent of 0 stands for the smallest of the 80-bit format.
  return wideFloat(isNegative, significand, (exponent === 0 ? -16382 : exponent - 0xffff) - 63, 19);
}

export const ia64: Cpu = {
  name: 'ia64',
  title: 'Itanium',
  pc: 'ip',
  sp: 'r12',
  order: registerNames('r0..r31 b0..b7'),
  saved: {},
};
