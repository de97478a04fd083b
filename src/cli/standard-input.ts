import { readSync } from 'node:fs';
import { isatty } from 'node:tty';
import { messageOf, Refusal } from '../bytes/refusal';
import type { ByteSource } from '../bytes/source';
import { OutOfRoom, type Spill, SpilledFile } from '../bytes/unpack/spill';
import { errorCode } from './local-file';

const STEP = 1 << 20;
const RETRY_MS = 5;

function readSome(bytes: Uint8Array): number {
  for (;;) {
    try {
      return readSync(0, bytes);
    } catch (error) {
      if (errorCode(error) === 'EOF') return 0;
      // Whoever made the pipe may have made it one that does not wait.
      if (errorCode(error) !== 'EAGAIN')
        throw new Refusal(`Cannot read standard input: ${messageOf(error).split(',')[0]}.`);
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, RETRY_MS);
    }
  }
}

/** A core is not read in order, so a pipe is first read to its end. */
export function standardInput(spill: Spill): ByteSource {
  if (isatty(0))
    throw new Refusal('Standard input is a terminal. Pipe a core in, as in `coredumpctl dump | coreloupe report -`.');
  const [file, bytes] = [new SpilledFile(spill), new Uint8Array(STEP)];
  try {
    for (let count = readSome(bytes); count > 0; count = readSome(bytes)) file.write(bytes.subarray(0, count));
  } catch (error) {
    throw error instanceof OutOfRoom ? new Refusal(`Standard input ${error.message}.`) : error;
  }
  if (file.size === 0) throw new Refusal('Nothing came on standard input.');
  return file.finish();
}
