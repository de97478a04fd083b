/** Where a worker can read no blob, files and what they unpack to are held in memory. */
import { byteSize } from '../../bytes/notation';
import { type ByteSource, concatenated } from '../../bytes/source';
import { OutOfRoom, type Spill } from '../../bytes/unpack/spill';
import type { OpenFile } from '../../engine/open-file';
import type { PassedFile } from './input';

const SPILL_PART_SIZE = 1 << 24;
const MAX_SPILLED = 2e9;

/** All parts but the last have the size of the first. */
function readParts(parts: readonly Uint8Array[], offset: number, length: number): Uint8Array {
  const partSize = parts[0]?.length ?? 1;
  const pieces: Uint8Array[] = [];
  for (let at = offset, end = offset + length; at < end; ) {
    const piece = parts[Math.floor(at / partSize)]?.subarray(at % partSize, (at % partSize) + end - at);
    if (!piece?.length) break;
    pieces.push(piece);
    at += piece.length;
  }
  return concatenated(pieces);
}

export function passedFile({ name, size, parts }: PassedFile): OpenFile {
  // A copy, since a view that is sent to the page takes all of its part along.
  const source: ByteSource = { size, read: (offset, length) => readParts(parts, offset, length).slice() };
  return { name, path: name, source };
}

export function memorySpill(limit = MAX_SPILLED): Spill {
  const parts: Uint8Array[] = [];
  let size = 0;
  return {
    append(bytes) {
      if (size + bytes.length > limit)
        throw new OutOfRoom(
          `does not fit in ${byteSize(limit)}, which is all that this browser can hold for a page that was opened from a file. Use the hosted page or the coreloupe command`,
        );
      for (let done = 0; done < bytes.length; ) {
        const skip = size % SPILL_PART_SIZE;
        if (skip === 0) parts.push(new Uint8Array(SPILL_PART_SIZE));
        const piece = bytes.subarray(done, done + SPILL_PART_SIZE - skip);
        parts.at(-1)?.set(piece, skip);
        done += piece.length;
        size += piece.length;
      }
      return size - bytes.length;
    },
    read: (offset, length) => readParts(parts, offset, length),
  };
}
