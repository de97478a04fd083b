import { viewOf } from '../scalars';
import { concatenated } from '../source';

const [PRIME_1, PRIME_2, PRIME_3, PRIME_4, PRIME_5] = [0x9e3779b1, 0x85ebca77, 0xc2b2ae3d, 0x27d4eb2f, 0x165667b1];

function rotated(value: number, by: number): number {
  return (value << by) | (value >>> (32 - by));
}

/** lz4's checksum, with a seed of 0, over bytes that come in parts. */
export class Xxh32 {
  private readonly lanes = Int32Array.of(PRIME_1 + PRIME_2, PRIME_2, 0, -PRIME_1);
  private rest: Uint8Array = new Uint8Array(0);
  private length = 0;

  add(part: Uint8Array): this {
    const bytes = this.rest.length > 0 ? concatenated([this.rest, part]) : part;
    const [view, whole, { lanes }] = [viewOf(bytes), bytes.length & ~15, this];
    for (let at = 0; at < whole; at += 4) {
      const lane = (at >> 2) & 3;
      lanes[lane] = Math.imul(rotated((lanes[lane] ?? 0) + Math.imul(view.getInt32(at, true), PRIME_2), 13), PRIME_1);
    }
    this.rest = Uint8Array.from(bytes.subarray(whole));
    this.length += part.length;
    return this;
  }

  digest(): number {
    const merged = [1, 7, 12, 18].reduce((sum, by, lane) => sum + rotated(this.lanes[lane] ?? 0, by), 0);
    let hash = ((this.length < 16 ? PRIME_5 : merged) + this.length) | 0;
    const view = viewOf(this.rest);
    let at = 0;
    for (; at + 4 <= view.byteLength; at += 4)
      hash = Math.imul(rotated(hash + Math.imul(view.getInt32(at, true), PRIME_3), 17), PRIME_4);
    for (; at < view.byteLength; at++)
      hash = Math.imul(rotated(hash + Math.imul(view.getUint8(at), PRIME_5), 11), PRIME_1);
    hash = Math.imul(hash ^ (hash >>> 15), PRIME_2);
    hash = Math.imul(hash ^ (hash >>> 13), PRIME_3);
    return (hash ^ (hash >>> 16)) >>> 0;
  }
}
