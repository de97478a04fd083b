import { readSync } from 'node:fs';
import { messageOf, Refusal } from '../bytes/refusal';
import type { ByteSource } from '../bytes/source';
import { OutOfRoom, type Spill, SpilledFile } from '../bytes/unpack/spill';
import { errorCode, whenReady } from './local-file';

const STEP = 1 << 20;

function readSome(bytes: Uint8Array): number {
  try {
    return whenReady(() => readSync(0, bytes));
  } catch (error) {
    if (errorCode(error) === 'EOF') return 0;
    throw new Refusal(`Cannot read standard input: ${messageOf(error).split(',')[0]}.`);
  }
}

/** A core is not read in order, so a pipe is first read to its end. */
export function standardInput(spill: Spill): ByteSource {
  if (process.getBuiltinModule('node:tty').isatty(0))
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
