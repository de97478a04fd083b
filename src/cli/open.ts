/** Opens the core that a call names, and fetches its files if the call allows that. */
import { byteSize } from '../bytes/notation';
import type { Core } from '../model/core';
import { withFetched } from '../node/debuginfod';
import { type CoreOptions, type LocalCase, openLocalCase } from '../node/local-core';
import { progressLine } from './progress';

export interface CallOptions extends CoreOptions {
  readonly debuginfod?: readonly string[];
}

const MANY_THREADS = 10_000;

/** V8 sees that what was read of each thread lives on, and would then make each walk's garbage in its old heap. */
function keepGarbageYoung({ threads }: Core): void {
  if (threads.length > MANY_THREADS)
    process.getBuiltinModule('node:v8').setFlagsFromString('--no-allocation-site-pretenuring');
}

export async function openCalled(path: string, options: CallOptions, withSources = false): Promise<LocalCase> {
  const local = openLocalCase(path, options);
  keepGarbageYoung(local.known.core);
  if (!options.debuginfod) return local;
  const line = progressLine(() => process.stderr);
  const known = await withFetched(local, options.debuginfod, {
    withSources,
    onProgress: ({ fetched, losses, total }, bytes) =>
      line.show(() => `Fetching: ${fetched + losses.length} of ${total} files, ${byteSize(bytes)}`),
  }).finally(line.clear);
  return { ...local, known };
}

export async function calledCore(path: string, options: CallOptions): Promise<Core> {
  return (await openCalled(path, options)).known.core;
}
