/** SHA-256, as FIPS 180-4 gives it. The browser's own is asynchronous, and is missing from `file://`. */
import { lazy } from './lazy';
import { hexBytes } from './notation';
import { viewOf } from './scalars';
import { alignUp, type ByteSource } from './source';

const BLOCK = 64;
const STEP = 1 << 20;

/** The fractions of the first primes' square and cube roots. */
const constants = lazy(() => {
  const primes: number[] = [];
  for (let each = 2; primes.length < 64; each++) if (primes.every((prime) => each % prime)) primes.push(each);
  const fraction = (root: number): number => (root % 1) * 2 ** 32;
  return {
    initial: Int32Array.from(primes.slice(0, 8), (prime) => fraction(Math.sqrt(prime))),
    rounds: Int32Array.from(primes, (prime) => fraction(Math.cbrt(prime))),
  };
});

const rotated = (value: number, by: number): number => (value >>> by) | (value << (32 - by));

function absorb(state: Int32Array, blocks: Uint8Array): void {
  const [{ rounds }, view, words] = [constants(), viewOf(blocks), new Int32Array(64)];
  for (let start = 0; start + BLOCK <= blocks.length; start += BLOCK) {
    let [a = 0, b = 0, c = 0, d = 0, e = 0, f = 0, g = 0, h = 0] = state;
    for (let round = 0; round < 64; round++) {
      if (round < 16) words[round] = view.getInt32(start + 4 * round);
      else {
        const far = words[round - 15] ?? 0;
        const near = words[round - 2] ?? 0;
        words[round] =
          (words[round - 16] ?? 0) +
          (rotated(far, 7) ^ rotated(far, 18) ^ (far >>> 3)) +
          (words[round - 7] ?? 0) +
          (rotated(near, 17) ^ rotated(near, 19) ^ (near >>> 10));
      }
      const added = h + (rounds[round] ?? 0) + (words[round] ?? 0);
      const first = (added + (rotated(e, 6) ^ rotated(e, 11) ^ rotated(e, 25)) + ((e & f) ^ (~e & g))) | 0;
      const second = (rotated(a, 2) ^ rotated(a, 13) ^ rotated(a, 22)) + ((a & b) ^ (a & c) ^ (b & c));
      h = g;
      g = f;
      f = e;
      e = (d + first) | 0;
      d = c;
      c = b;
      b = a;
      a = (first + second) | 0;
    }
    state.set([a, b, c, d, e, f, g, h].map((value, index) => value + (state[index] ?? 0)));
  }
}

/** In lower-case hex. */
export function sha256(source: ByteSource): string {
  const state = constants().initial.slice();
  const whole = source.size - (source.size % BLOCK);
  for (let at = 0; at < whole; at += STEP) absorb(state, source.read(at, Math.min(STEP, whole - at)));
  const rest = source.read(whole, source.size - whole);
  const last = new Uint8Array(alignUp(rest.length + 9, BLOCK));
  last.set([...rest, 0x80]);
  viewOf(last).setBigUint64(last.length - 8, BigInt(source.size) * 8n);
  absorb(state, last);
  const digest = new Uint8Array(32);
  for (const [index, value] of state.entries()) viewOf(digest).setInt32(4 * index, value);
  return hexBytes(digest);
}
