/** The LZW of compress(1), in which AIX writes core.Z. It has no checksum and no end mark. */
import type { ByteSource } from '../source';
import { CORRUPT, exactly } from './chunks';

const HEADER_SIZE = 3;
const CLEAR = 256;
const CAN_CLEAR = 0x80;
const FIRST_WIDTH = 9;
const STEP = 1 << 16;
/** No string is longer than the table. */
const MAX_STRING = 1 << 16;
const FLUSH_AT = 1 << 20;

export function* uncompress(packed: ByteSource): Generator<Uint8Array, void> {
  const flags = exactly(packed, 0, HEADER_SIZE)[2] ?? 0;
  const maxWidth = flags & 0x1f;
  if (maxWidth < FIRST_WIDTH || maxWidth > 16) throw new RangeError(CORRUPT);
  const firstFree = flags & CAN_CLEAR ? CLEAR + 1 : CLEAR;
  const prefixes = new Uint16Array(1 << 16);
  const suffixes = Uint8Array.from({ length: 1 << 16 }, (_, code) => code);
  const lengths = new Uint32Array(1 << 16).fill(1);
  const output = new Uint8Array(FLUSH_AT + MAX_STRING);
  let [width, free, previous, firstByte, made] = [FIRST_WIDTH, firstFree, -1, 0, 0];
  let [start, input] = [0, packed.read(0, STEP)];

  // Codes come in groups of eight, and a change of width leaves the rest of its group unused.
  for (let group = HEADER_SIZE; group < packed.size; ) {
    if (group + width > start + input.length) [start, input] = [group, packed.read(group, STEP)];
    const [base, groupWidth] = [group - start, width];
    const bitCount = 8 * Math.min(width, packed.size - group);
    group += width;
    for (let bit = 0; bit + width <= bitCount && width === groupWidth; bit += width) {
      const at = base + (bit >> 3);
      const code =
        (((input[at] ?? 0) | ((input[at + 1] ?? 0) << 8) | ((input[at + 2] ?? 0) << 16)) >> (bit & 7)) &
        ((1 << width) - 1);
      if (code === CLEAR && flags & CAN_CLEAR) {
        [width, free, previous] = [FIRST_WIDTH, firstFree, -1];
        break;
      }
      if (code > free || (code === free && previous < 0)) {
        yield output.subarray(0, made);
        throw new RangeError(`${CORRUPT}, so its last bytes may be wrong`);
      }
      const adds = previous >= 0 && free < 1 << maxWidth;
      if (adds) [prefixes[free], suffixes[free], lengths[free]] = [previous, firstByte, (lengths[previous] ?? 0) + 1];
      const end = made + (lengths[code] ?? 0);
      for (let to = end, link = code; to > made; link = prefixes[link] ?? 0) output[--to] = suffixes[link] ?? 0;
      [firstByte, made, previous] = [output[made] ?? 0, end, code];
      if (adds) suffixes[free++] = firstByte;
      if (free >= 1 << width && width < maxWidth) width++;
      if (made < FLUSH_AT) continue;
      yield output.subarray(0, made);
      made = 0;
    }
  }
  yield output.subarray(0, made);
}
