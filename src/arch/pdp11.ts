import { type Float, wideFloat } from '../bytes/floats';
import type { Cpu } from '../model/cpu';
import type { FrameState, Walk } from '../model/frames';
import { framePointerChain } from './frames';
import { pdp11Instructions } from './pdp11-instructions';
import { registerNames } from './slots';

/** Values wider than a word put the most significant word first, each word little-endian. */
export function wordsSwapped(bits: bigint, size: number): bigint {
  let value = 0n;
  for (let word = 0; word < size / 2; word++) value = (value << 16n) | ((bits >> BigInt(16 * word)) & 0xffffn);
  return value;
}

/** Sign, 8 bits of exponent in excess 128, and a fraction that lies between a half and one. */
export function pdp11Float(bits: bigint, size: number): Float {
  const fractionBits = BigInt(size * 8 - 9);
  const exponent = Number((bits >> fractionBits) & 0xffn);
  const mantissa = exponent === 0 ? 0n : (1n << fractionBits) | BigInt.asUintN(Number(fractionBits), bits);
  const isNegative = exponent !== 0 && bits >> (fractionBits + 8n) === 1n;
  return wideFloat(isNegative, mantissa, exponent - 129 - Number(fractionBits), size === 4 ? 8 : 17);
}

export function storedFloat(bits: bigint, size: number): Float {
  return pdp11Float(wordsSwapped(bits, size), size);
}

const JSR_ABSOLUTE = 0o004737;
const POP_ONE = 0o005726;
const POP_TWO = 0o022626;
const ADD_TO_SP = 0o062706;
const MAX_ARGUMENTS = 64n;

/**
 * Nothing stores how many arguments there are, so, like cdb, this reads what the caller pops. The compiler calls
 * through an absolute address when it has put one more in its scratch word, which it does not pop.
 */
function argumentsOf(walk: Walk, { registers }: FrameState): bigint[] | undefined {
  const fp = registers.get('r5');
  const returnAddress = fp ? walk.word(fp + 2n) : undefined;
  const after = returnAddress === undefined ? undefined : walk.code(returnAddress, 2);
  if (fp === undefined || returnAddress === undefined || after === undefined) return undefined;
  const popped =
    after === POP_ONE
      ? 1n
      : after === POP_TWO
        ? 2n
        : after === ADD_TO_SP
          ? BigInt(walk.code(returnAddress + 2n, 2) ?? 0) / 2n
          : 0n;
  const count = popped + (walk.code(returnAddress - 4n, 2) === JSR_ABSOLUTE ? 1n : 0n);
  if (count > MAX_ARGUMENTS) return undefined;
  return Array.from({ length: Number(count) }, (_, index) => walk.word(fp + 4n + 2n * BigInt(index))).filter(
    (word) => word !== undefined,
  );
}

const byR5 = framePointerChain({ framePointer: 'r5' });

/** main's frame holds a 0 for its caller's, so the start-up code has no frame. */
function chained(walk: Walk, frame: FrameState): FrameState | undefined {
  const caller = byR5(walk, frame);
  return caller?.registers.get('r5') && caller.pc % 2n === 0n ? caller : undefined;
}

export const pdp11: Cpu = {
  name: 'pdp11',
  title: 'PDP-11',
  pc: 'pc',
  sp: 'sp',
  framePointer: 'r5',
  order: registerNames('r0..r5 ps'),
  frames: {
    chained,
    isAlwaysChained: true,
    argumentsOf,
    limit: 'A function that keeps no frame pointer hides its caller. Arguments are counted from what each caller pops.',
  },
  instructions: pdp11Instructions,
  readInteger: (bits, size) => (size > 2 ? wordsSwapped(bits, size) : bits),
  readFloat: storedFloat,
  saved: {},
};
