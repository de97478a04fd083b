/** A search has a worker to itself, so that the panes stay quick, and ending it stops even a runaway expression. */

import type { SearchPlan } from '../analysis/search/plan';
import { type ChunkReader, scan } from '../analysis/search/scan';
import { Refusal } from '../bytes/refusal';
import type { Hit } from '../model/search';
import { localFile } from './files/local-file';
import type { WorkerApi } from './protocol';

export interface SearchJob {
  readonly plan: SearchPlan;
  readonly file?: File;
  readonly maxHits: number;
}

/** The hits since the last report. */
export interface Found {
  readonly positions: BigUint64Array;
  readonly lengths: Uint16Array;
  /** How many bytes have been searched in all. */
  readonly searched: number;
}

const CHUNK_SIZE = 1 << 21;
const REPORT_EVERY_MS = 80;
const MAX_UNREPORTED = 1 << 16;

/** Chromium collects a reader that only its own waiting read refers to, and the search would then never end. */
const liveReaders = new Set<ReadableStreamBYOBReader>();

/** Safari has such a reader only from 26.4. */
function canStreamIntoBuffer(): boolean {
  try {
    new Blob().stream().getReader({ mode: 'byob' });
    return true;
  } catch {
    return false;
  }
}

/** A stream into one reused buffer is four times as quick as reading slices. */
function fileReader(file: File): ChunkReader {
  if (!canStreamIntoBuffer()) {
    const { source } = localFile(file);
    return steppingReader(async (offset, length) => source.read(offset, length));
  }
  let buffer = new ArrayBuffer(CHUNK_SIZE);
  return async function* (offset, size) {
    const reader = file
      .slice(offset, offset + size)
      .stream()
      .getReader({ mode: 'byob' });
    liveReaders.add(reader);
    for (let left = size; left > 0; ) {
      const { value } = await reader.read(new Uint8Array(buffer)).catch(() => ({ value: undefined }));
      if (!value?.length) throw new Refusal('The file has changed, or was moved or removed. Pick it again.');
      [buffer, left] = [value.buffer, left - value.length];
      yield value;
    }
    liveReaders.delete(reader);
  };
}

function steppingReader(read: (offset: number, length: number) => Promise<Uint8Array>): ChunkReader {
  return async function* (offset, size) {
    for (let done = 0; done < size; done += 2 * CHUNK_SIZE)
      yield await read(offset + done, Math.min(2 * CHUNK_SIZE, size - done));
  };
}

export const runSearch: WorkerApi['search'] = async ({ plan, file, maxHits }, read, onFound) => {
  let [waiting, count, searched, reportedAt]: [Hit[], number, number, number] = [[], 0, 0, 0];
  async function report(): Promise<void> {
    const found = {
      positions: BigUint64Array.from(waiting, ({ position }) => position),
      lengths: Uint16Array.from(waiting, ({ length }) => length),
      searched,
    };
    [waiting, reportedAt] = [[], performance.now()];
    // Waiting for the page keeps hits from piling up on their way to it.
    if (found.positions.length > 0) await onFound(found);
    else void onFound(found);
  }
  // A core that was unpacked, passed or served can be read only by its own worker.
  for await (const batch of scan(plan, file ? fileReader(file) : steppingReader(read))) {
    const isFirst = count === 0 && batch.hits.length > 0;
    for (const hit of batch.hits) if (count++ < maxHits) waiting.push(hit);
    searched = batch.searched;
    if (count > maxHits) break;
    if (isFirst || waiting.length > MAX_UNREPORTED || performance.now() - reportedAt > REPORT_EVERY_MS) await report();
  }
  await report();
  return { isWhole: count <= maxHits };
};
