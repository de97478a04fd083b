import { Unzlib } from 'fflate';
import { messageOf } from '../refusal';
import type { ByteSource } from '../source';
import { chunksOf } from './chunks';

/** Deflate grows at most a thousandfold, so this also bounds what one step makes. */
const STEP = 1 << 15;

export function* unzlib(packed: ByteSource): Generator<Uint8Array, void> {
  const ready: Uint8Array[] = [];
  const stream = new Unzlib((chunk) => ready.push(chunk));
  for (const chunk of chunksOf(packed, STEP)) {
    try {
      stream.push(chunk);
    } catch (error) {
      throw new RangeError(messageOf(error));
    }
    yield* ready.splice(0);
  }
}
