import { withPageCache } from '../../bytes/page-cache';
import { Refusal } from '../../bytes/refusal';
import { printable } from '../../bytes/text';
import type { OpenFile } from '../../engine/open-file';
import { fingerprintOf } from '../queries/fingerprint';
import { backed } from './backing';
import { isFirefox, readBlob } from './blobs';

const COMPARE_EVERY_MS = 100;

export function localFile(file: File): OpenFile {
  const changed = (): Refusal =>
    new Refusal(
      `${printable(file.name)} has changed, or was moved or removed, so the browser cannot read it. Pick it again.`,
    );

  function slice(offset: number, length: number): Uint8Array {
    const part = file.slice(offset, offset + length);
    try {
      const bytes = readBlob(part);
      if (bytes.length === part.size) return bytes;
    } catch {
      // Each browser has another name for it.
    }
    throw changed();
  }

  let firstEnds: string | undefined;
  let comparedAt = Number.NEGATIVE_INFINITY;
  /** Other browsers refuse to read a file that has changed. Firefox reads whatever now lies at its path. */
  function compareEnds(): void {
    comparedAt = Number.NEGATIVE_INFINITY;
    const ends = fingerprintOf({ source: { size: file.size, read: slice } });
    firstEnds ??= ends;
    if (ends !== firstEnds) throw changed();
    comparedAt = performance.now();
  }
  const check = isFirefox() ? compareEnds : () => slice(0, 1);

  function guarded<T>(value: T): T {
    if (isFirefox() && performance.now() - comparedAt > COMPARE_EVERY_MS) compareEnds();
    return value;
  }

  const source = withPageCache({ size: file.size, read: (offset, length) => guarded(slice(offset, length)) });
  return backed(file.name, source, { file, check, blob: (start, end) => guarded(file.slice(start, end)) });
}
