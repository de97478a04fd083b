import { viewOf } from '../../bytes/scalars';
import type { Extent } from '../../bytes/sorted';
import type { Abi } from '../../bytes/source';
import type { Finder } from './finder';

const halves = (value: bigint): [high: number, low: number] => [Number(value >> 32n), Number(value & 0xffff_ffffn)];

/** Aligned words that point into `target`. `addressBits` leaves out a pointer's tag. */
export function pointerFinder(target: Extent, { wordSize, littleEndian, maxAlign }: Abi, addressBits: bigint): Finder {
  const alignment = Math.min(wordSize, maxAlign);
  // In halves, as a bigint for each word would take fifty times as long.
  const [[firstHigh, firstLow], [lastHigh, lastLow]] = [
    halves(target.start & addressBits),
    halves((target.end - 1n) & addressBits),
  ];
  const [highMask, lowMask] = halves(addressBits);
  const [highAt, lowAt] = wordSize < 8 ? [0, 0] : littleEndian ? [4, 0] : [0, 4];
  return {
    reach: wordSize,
    find(bytes, { from, to, origin }, report) {
      const view = viewOf(bytes);
      const end = Math.min(to, bytes.length - wordSize + 1);
      for (let at = from + Number(-(origin + BigInt(from)) & BigInt(alignment - 1)); at < end; at += alignment) {
        const high = wordSize < 8 ? 0 : (view.getUint32(at + highAt, littleEndian) & highMask) >>> 0;
        if (high < firstHigh || high > lastHigh) continue;
        const low =
          wordSize < 4 ? view.getUint16(at, littleEndian) : (view.getUint32(at + lowAt, littleEndian) & lowMask) >>> 0;
        if ((high > firstHigh || low >= firstLow) && (high < lastHigh || low <= lastLow)) report(at, wordSize);
      }
      return to;
    },
  };
}
