/** Deflate, bare and in its two wrappers. fflate checks no checksum, and corrupt deflate data often decodes. */
import { Gunzip, Inflate, inflateSync, Unzlib } from 'fflate';
import { crc32Of } from '../crc32';
import { Refusal } from '../refusal';
import { viewOf } from '../scalars';
import type { ByteSource } from '../source';
import { byteString } from '../text';
import { BAD_CHECKSUM, CORRUPT, CUT_OFF, chunksOf, type Unpacker } from './chunks';

/** Deflate grows at most a thousandfold, so this also bounds what one step makes. */
const STEP = 1 << 14;
const TRAILER_SIZE = 8;
/** bgzip ends with a member that holds nothing: an empty block of either kind, and a trailer of zeros. */
const EMPTY_ENDS = ['\x03\0', '\x01\0\0\xff\xff'].map((block) => block + '\0'.repeat(TRAILER_SIZE));
const MAX_EMPTY_SIZE = 300;

function* pushed(
  stream: Inflate | Unzlib | Gunzip,
  packed: ByteSource,
  onData?: (chunk: Uint8Array) => void,
): Generator<Uint8Array, void> {
  const ready: Uint8Array[] = [];
  stream.ondata = (chunk) => {
    onData?.(chunk);
    ready.push(chunk);
  };
  for (const chunk of chunksOf(packed, STEP)) {
    try {
      stream.push(chunk);
    } catch (error) {
      yield* ready;
      throw error instanceof Refusal || (error as Error).message === BAD_CHECKSUM ? error : new RangeError(CORRUPT);
    }
    yield* ready.splice(0);
  }
}

export const inflate: Unpacker = (packed) => pushed(new Inflate(), packed);

/** For a small file of a known size, since a stream's buffers cost far more than the work. Nothing, if it is not as stated. */
export function inflateSmall(packed: ByteSource, size: number): Uint8Array | undefined {
  if (Math.max(size, packed.size) > STEP) return undefined;
  try {
    const bytes = inflateSync(packed.read(0, packed.size), { out: new Uint8Array(size + 1) });
    return bytes.length === size ? bytes : undefined;
  } catch {
    return undefined;
  }
}

export const unzlib: Unpacker = (packed) => pushed(new Unzlib(), packed);

export function* gunzip(packed: ByteSource): Generator<Uint8Array, void> {
  let [crc, size, memberAt] = [0, 0, 0];
  /** Whether the checksum and the size of the member so far lie anywhere in these bytes. */
  function hasTrailer(start: number, length: number): boolean {
    const view = viewOf(packed.read(Math.max(0, start), length));
    for (let at = 0; at + TRAILER_SIZE <= view.byteLength; at++) {
      if (view.getUint32(at, true) === crc && view.getUint32(at + 4, true) === size % 2 ** 32) return true;
    }
    return false;
  }
  const stream = new Gunzip();
  stream.onmember = (offset) => {
    if (!hasTrailer(offset - TRAILER_SIZE, TRAILER_SIZE)) throw new RangeError(BAD_CHECKSUM);
    [crc, size, memberAt] = [0, 0, offset];
  };
  let reached = 0;
  function read(offset: number, length: number): Uint8Array {
    reached = Math.min(offset + length, packed.size);
    return packed.read(offset, length);
  }
  // What follows the last member, such as a tape's padding, is no fault once that member is whole.
  const isWhole = (): boolean =>
    size > 0
      ? hasTrailer(reached - 2 * STEP, 2 * STEP)
      : EMPTY_ENDS.some((end) => byteString(packed.read(memberAt, MAX_EMPTY_SIZE)).includes(end));
  try {
    yield* pushed(stream, { size: packed.size, read }, (chunk) => {
      [crc, size] = [crc32Of(chunk, crc), size + chunk.length];
    });
  } catch (error) {
    if (!(error instanceof RangeError && isWhole())) throw error;
  }
  if (!isWhole() && !hasTrailer(packed.size - TRAILER_SIZE, TRAILER_SIZE))
    throw new RangeError(`${CUT_OFF}, or ${BAD_CHECKSUM}`);
}
