import { closeSync, mkdtempSync, openSync, readSync, rmSync, writeSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { messageOf } from '../bytes/refusal';
import { OutOfRoom, type Spill } from '../bytes/unpack/spill';

/** Its name is removed before anything is written, so no other user can open it, and no way of ending leaves it behind. */
function openNameless(): number {
  const folder = mkdtempSync(join(tmpdir(), 'coreloupe-'));
  try {
    return openSync(join(folder, 'unpacked'), 'wx+', 0o600);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

export function temporaryFile(): Spill & { close(): void } {
  let opened: number | undefined;
  function descriptor(): number {
    opened ??= openNameless();
    return opened;
  }
  let size = 0;
  return {
    append(bytes) {
      try {
        for (let done = 0; done < bytes.length; )
          done += writeSync(descriptor(), bytes, done, bytes.length - done, size + done);
      } catch (error) {
        throw new OutOfRoom(
          `does not fit in ${tmpdir()} (${messageOf(error).split(',')[0]}): set TMPDIR to a folder with more room`,
        );
      }
      size += bytes.length;
      return size - bytes.length;
    },
    read(offset, length) {
      const bytes = new Uint8Array(length);
      readSync(descriptor(), bytes, 0, length, offset);
      return bytes;
    },
    close() {
      if (opened !== undefined) closeSync(opened);
      opened = undefined;
    },
  };
}
