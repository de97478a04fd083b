/** A compressed section of a debug file, of which a backtrace mostly needs only the start. */
import type { ByteSource } from '../source';
import { unzlib } from './deflate';
import { unpackedOnDemand } from './on-demand';

/** Unpacks the start of a zlib stream at one go. It throws if that is corrupt, or longer than `maxSize`. */
type Inflater = (packed: Uint8Array, maxSize: number) => Uint8Array;

const MAX_AT_ONE_GO = 1 << 25;
const LEAST_PACKED = 1 << 15;

let hostInflater: Inflater | undefined;

export function inflateWith(inflater: Inflater): void {
  hostInflater = inflater;
}

/** The host's inflater is several times as quick, but cannot go on where it stopped, so it is given ever longer starts. */
export function zlibSection(packed: ByteSource, size: number): ByteSource {
  const streamed = unpackedOnDemand(packed, unzlib, size);
  let inflate = size <= MAX_AT_ONE_GO ? hostInflater : undefined;
  let start: Uint8Array = new Uint8Array(0);
  let taken = 0;

  function read(offset: number, length: number): Uint8Array {
    const end = Math.min(offset + length, size);
    while (inflate && start.length < end && taken < packed.size) {
      taken = Math.max(LEAST_PACKED, 2 * taken, Math.ceil((1.25 * end * packed.size) / size));
      const bytes = packed.read(0, taken);
      try {
        start = inflate(bytes, size);
      } catch {
        inflate = undefined;
      }
    }
    return inflate && offset >= 0 ? start.subarray(offset, end) : streamed.read(offset, length);
  }
  return { size, read };
}
