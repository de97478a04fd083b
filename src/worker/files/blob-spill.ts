/** Blobs, which end up on disk. They are the one such room that a page from `file://` has. */
import { lastIndexWhere } from '../../bytes/sorted';
import { concatenated } from '../../bytes/source';
import { OutOfRoom, type Spill } from '../../bytes/unpack/spill';
import { readBlob } from './blobs';
import { onDisk } from './disk-blob';

const BATCH_SIZE = 1 << 25;
const NO_ROOM =
  'does not fit in the room that this browser gives a page. A private window has less; or unpack the file yourself, and drop the core';

export function blobSpill(): Spill {
  const blobs: { readonly start: number; blob: Blob }[] = [];
  const moving: Promise<unknown>[] = [];
  let batch = new Uint8Array(0);
  let [batchStart, filled] = [0, 0];

  function flush(): void {
    const blob = new Blob([batch.subarray(0, filled)]);
    try {
      // A blob that found no room fails only when it is read. This also waits until the browser has taken it.
      readBlob(blob.slice(filled - 1));
    } catch {
      throw new OutOfRoom(NO_ROOM);
    }
    const entry = { start: batchStart, blob };
    blobs.push(entry);
    moving.push(onDisk(blob).then((moved) => void Object.assign(entry, { blob: moved })));
    [batchStart, filled] = [batchStart + filled, 0];
  }

  function piece(offset: number, length: number): Uint8Array {
    if (offset >= batchStart) return batch.slice(offset - batchStart, offset - batchStart + length);
    const found = blobs[lastIndexWhere(blobs.length, (index) => (blobs[index]?.start ?? 0) <= offset)];
    return found
      ? readBlob(found.blob.slice(offset - found.start, offset - found.start + length))
      : new Uint8Array(length);
  }

  return {
    append(bytes) {
      if (batch.length === 0) batch = new Uint8Array(BATCH_SIZE);
      if (filled + bytes.length > BATCH_SIZE) flush();
      batch.set(bytes, filled);
      filled += bytes.length;
      return batchStart + filled - bytes.length;
    },
    settled: () => Promise.all(moving.splice(0)),
    read(offset, length) {
      const parts: Uint8Array[] = [];
      for (let done = 0; done < length; done += parts.at(-1)?.length || length)
        parts.push(piece(offset + done, length - done));
      return concatenated(parts);
    },
  };
}
