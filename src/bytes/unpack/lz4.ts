/** lz4's frames, and the older kind that `lz4 -l` writes. lz4js reads only whole buffers, and checks no bound. */
import { viewOf } from '../scalars';
import type { ByteSource } from '../source';
import { afterSkippableFrames, afterZeros, BAD_CHECKSUM, CORRUPT, CUT_OFF, exactly } from './chunks';
import { Xxh32 } from './xxh32';

const [FRAME, LEGACY_FRAME] = [0x184d2204, 0x184c2102];
const [HAS_DICTIONARY, HAS_CONTENT_CHECKSUM, HAS_SIZE, HAS_BLOCK_CHECKSUMS] = [0x01, 0x04, 0x08, 0x10];
const STORED = 2 ** 31;
const LEGACY_BLOCK_SIZE = 8 << 20;
/** A match can reach this far into the blocks before it. */
const HISTORY = 1 << 16;

/** Decodes to `output` from `HISTORY` on, and stops at the first sequence that does not fit. */
function decodeBlock(input: Uint8Array, output: Uint8Array): { end: number; isSound: boolean } {
  let [from, to] = [0, HISTORY];
  function extended(nibble: number): number {
    let length = nibble;
    for (let more = nibble === 15 ? 255 : 0; more === 255; length += more) more = input[from++] ?? 0;
    return length;
  }
  while (from < input.length) {
    const token = input[from++] ?? 0;
    const stated = extended(token >> 4);
    const literals = Math.min(stated, input.length - from);
    if (literals < 0 || to + literals > output.length) break;
    if (literals > 32) output.set(input.subarray(from, from + literals), to);
    else for (let index = 0; index < literals; index++) output[to + index] = input[from + index] ?? 0;
    [from, to] = [from + literals, to + literals];
    if (from === input.length) return { end: to, isSound: literals === stated };

    const start = to - ((input[from++] ?? 0) | ((input[from++] ?? 0) << 8));
    const end = to + extended(token & 15) + 4;
    if (start === to || from > input.length || end > output.length) break;
    if (end - to <= 32) for (let source = start; to < end; ) output[to++] = output[source++] ?? 0;
    // A match may overlap what it writes, so each copy takes only what is there, which doubles.
    for (; to < end; to = Math.min(end, 2 * to - start))
      output.copyWithin(to, start, start + Math.min(to - start, end - to));
  }
  return { end: to, isSound: false };
}

/** Returns where the frame ends. */
function* frameAt(packed: ByteSource, start: number): Generator<Uint8Array, number> {
  const word = (offset: number): number => viewOf(exactly(packed, offset, 4)).getUint32(0, true);
  const isLegacy = word(start) === LEGACY_FRAME;
  if (!isLegacy && word(start) !== FRAME) throw new RangeError(CORRUPT);
  const [flags = 0, sizes = 0] = isLegacy ? [] : exactly(packed, start + 4, 2);
  if (flags & HAS_DICTIONARY) throw new RangeError('needs a dictionary');
  const blockSize = isLegacy ? LEGACY_BLOCK_SIZE : 256 << (2 * ((sizes >> 4) & 7));
  const output = new Uint8Array(HISTORY + blockSize);
  const checksum = flags & HAS_CONTENT_CHECKSUM ? new Xxh32() : undefined;

  for (let at = start + (isLegacy ? 4 : flags & HAS_SIZE ? 15 : 7); ; ) {
    if (isLegacy && (at === packed.size || [FRAME, LEGACY_FRAME].includes(word(at)))) return at;
    const head = word(at);
    if (head === 0 && checksum && word(at + 4) !== checksum.digest()) throw new RangeError(BAD_CHECKSUM);
    if (head === 0) return at + (checksum ? 8 : 4);
    const size = head % STORED;
    if (size > (head >= STORED ? blockSize : 2 * blockSize)) throw new RangeError(CORRUPT);
    const input = packed.read(at + 4, size);
    if (head >= STORED) output.set(input, HISTORY);
    const { end, isSound } =
      head >= STORED ? { end: HISTORY + input.length, isSound: true } : decodeBlock(input, output);
    checksum?.add(output.subarray(HISTORY, end));
    yield output.subarray(HISTORY, end);
    if (input.length < size || !isSound)
      throw new RangeError(input.length < size ? CUT_OFF : `${CORRUPT}, so its last bytes may be wrong`);
    at += 4 + size;
    if (flags & HAS_BLOCK_CHECKSUMS && word(at) !== new Xxh32().add(input).digest()) throw new RangeError(BAD_CHECKSUM);
    if (flags & HAS_BLOCK_CHECKSUMS) at += 4;
    output.copyWithin(0, end - HISTORY, end);
  }
}

export function* unlz4(packed: ByteSource): Generator<Uint8Array, void> {
  for (
    let at = afterSkippableFrames(packed, 0);
    at < packed.size;
    at = afterSkippableFrames(packed, afterZeros(packed, at))
  )
    at = yield* frameAt(packed, at);
}
