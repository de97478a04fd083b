/** The ways in which ABIs lay thread-locals out around the thread pointer. */
import type { ThreadLocalRules } from '../model/cpu';

/** Variant II: the blocks end at the pointer. */
export function blocksBelow(wordSize: number, ...pointer: string[]): ThreadLocalRules {
  return { pointer, toGlibcVector: BigInt(wordSize) };
}

/** Variant I as ARM has it: they follow two words at the pointer. */
export function blocksAfterHeader(wordSize: number, pointer: string): ThreadLocalRules {
  return { pointer: [pointer], toGlibcVector: 0n, above: { gap: BigInt(2 * wordSize), bias: 0n, vectorBias: 0n } };
}

/** They begin at the pointer. */
export function blocksAtPointer(wordSize: number, pointer: string, vectorBias: bigint): ThreadLocalRules {
  return { pointer: [pointer], toGlibcVector: BigInt(-2 * wordSize), above: { gap: 0n, bias: 0n, vectorBias } };
}

/** The pointer leads well into them, so that a signed 16-bit offset reaches more. */
export function blocksAround(headerSize: number, ...pointer: string[]): ThreadLocalRules {
  const bias = 0x7000n;
  return { pointer, toGlibcVector: -bias - BigInt(headerSize), above: { gap: 0n, bias, vectorBias: 0x8000n } };
}
