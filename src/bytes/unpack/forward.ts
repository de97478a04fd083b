import { type ByteSource, concatenated } from '../source';
import { CORRUPT } from './chunks';

const LOOK_BEHIND = 1 << 20;

/** A stream as a source of unknown size, for a reader that never goes far back. What it skips is not kept. */
export function forwardSource(chunks: Iterator<Uint8Array, void>): ByteSource {
  const kept: { readonly start: number; readonly bytes: Uint8Array }[] = [];
  let made = 0;

  function read(offset: number, length: number): Uint8Array {
    if (offset < (kept[0]?.start ?? made)) throw new RangeError(CORRUPT);
    const end = offset + length;
    const firstNeeded = kept.findIndex(({ start, bytes }) => start + bytes.length > offset - LOOK_BEHIND);
    kept.splice(0, firstNeeded < 0 ? kept.length : firstNeeded);
    while (made < end) {
      const { value } = chunks.next();
      if (!value) break;
      if (made + value.length > offset) kept.push({ start: made, bytes: new Uint8Array(value) });
      else kept.length = 0;
      made += value.length;
    }
    return concatenated(
      kept
        .filter(({ start, bytes }) => start < end && start + bytes.length > offset)
        .map(({ start, bytes }) => bytes.subarray(Math.max(0, offset - start), end - start)),
    );
  }
  return { size: Number.MAX_SAFE_INTEGER, read };
}
