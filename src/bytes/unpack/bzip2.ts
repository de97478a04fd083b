/** The block decoder of unbzip2-stream, without the Node stream around it. */
import bzip2 from 'unbzip2-stream/lib/bzip2.js';
import { Refusal } from '../refusal';
import type { ByteSource } from '../source';
import { afterZeros, CORRUPT, CUT_OFF } from './chunks';

const STEP = 1 << 16;
const BLOCK_UNIT = 100_000;

export function* unbzip2(packed: ByteSource): Generator<Uint8Array, void> {
  let input: Uint8Array = new Uint8Array(0);
  let [start, at, held, heldCount] = [0, 0, 0, 0];
  function bits(count: number | null): number {
    if (count === null) heldCount = 0;
    if (count === null) return 0;
    if (count > 24) return (bits(count - 16) << 16) | bits(16);
    for (; heldCount < count; heldCount += 8) {
      if (at >= start + input.length) [start, input] = [at, packed.read(at, STEP)];
      if (input.length === 0) throw new RangeError(CUT_OFF);
      held = (held << 8) | (input[at++ - start] ?? 0);
    }
    heldCount -= count;
    return (held >>> heldCount) & ((1 << count) - 1);
  }

  let [output, made] = [new Uint8Array(1 << 20), 0];
  function write(byte: number): void {
    if (made === output.length) {
      const larger = new Uint8Array(2 * made);
      larger.set(output);
      output = larger;
    }
    output[made++] = byte;
  }

  // The library keeps its tables on the object that it is called on.
  const decoder = Object.create(bzip2) as typeof bzip2;
  function checked<T>(step: () => T): T {
    try {
      return step();
    } catch (error) {
      throw error instanceof Refusal || (error as Error).message === CUT_OFF ? error : new RangeError(CORRUPT);
    }
  }
  for (; at < packed.size; at = afterZeros(packed, at)) {
    const work = new Int32Array(BLOCK_UNIT * checked(() => decoder.header(bits)));
    const next = (before: number): number | null =>
      checked(() => decoder.decompress(bits, write, work, work.length, before));
    for (let crc = next(0); crc !== null; crc = next(crc)) {
      yield output.subarray(0, made);
      made = 0;
    }
  }
}
