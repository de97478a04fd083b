import { isWrapped, type Member, type Progress, unwrapped } from '../bytes/archives';
import type { ByteSource } from '../bytes/source';
import type { Spill } from '../bytes/unpack/spill';
import { endOfCore } from '../formats/members';
import type { OpenFile } from './sources';

const REPORT_EVERY_MS = 100;
const BLOB_PART_SIZE = 1 << 24;

export function blobOf(source: ByteSource, start: number, end: number): Blob {
  const parts: Blob[] = [];
  for (let at = start; at < end; at += BLOB_PART_SIZE)
    parts.push(new Blob([new Uint8Array(source.read(at, Math.min(BLOB_PART_SIZE, end - at)))]));
  return new Blob(parts);
}

function asOpenFile(member: Member, outer: OpenFile): OpenFile {
  return { ...member, file: undefined, origin: outer, blob: (start, end) => blobOf(member.source, start, end) };
}

/** The files inside a file, or else the file itself. Cancelling is ending the worker. */
export async function filesIn(
  file: OpenFile,
  spill: Spill,
  onProgress: (progress: Progress) => void,
): Promise<OpenFile[]> {
  if (!isWrapped(file.source)) return [file];
  const work = unwrapped(file, spill, endOfCore);
  for (let step = work.next(), reportedAt = 0; ; step = work.next()) {
    if (step.done) return step.value.map((member) => asOpenFile(member, file));
    if (performance.now() - reportedAt < REPORT_EVERY_MS) continue;
    onProgress(step.value);
    // Lets the browser send the message, and free what it has been handed.
    await new Promise((resolve) => setTimeout(resolve));
    await spill.settled?.();
    reportedAt = performance.now();
  }
}
