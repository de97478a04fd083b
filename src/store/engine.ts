import { proxy, wrap } from 'comlink';
import type { Named } from '../model/core';
import type { ScanListener } from '../model/debug-info';
import type { CoreInfo, Input, Outcome, Progress, Queries, WasmUrls, WorkerApi } from '../worker/protocol';
import { unpackedWasm } from './decoders';
import { withBytes } from './passing';

/** One worker, which holds one core. Ending it frees all that the core used. */
export interface Engine {
  open: WorkerApi['open'];
  choose: WorkerApi['choose'];
  search: WorkerApi['search'];
  addFiles(inputs: readonly Input[]): Promise<CoreInfo | undefined>;
  formats(): Promise<readonly Named[]>;
  ask<Name extends keyof Queries>(name: Name, ...args: Parameters<Queries[Name]>): Promise<ReturnType<Queries[Name]>>;
  end(): void;
}

/** What calls get when their engine was ended on purpose. There is nothing to tell the user. */
export class Ended extends Error {}

const REPORT_EVERY_MS = 100;

export function connect(
  worker: Worker,
  wasm: WasmUrls,
  onFailure: (error: Error) => void,
  onScan: ScanListener,
): Engine {
  const remote = wrap<WorkerApi>(worker);
  void remote.loadWasmFrom(
    wasm,
    proxy((name) => unpackedWasm(wasm[name])),
  );
  void remote.reportScansTo(proxy(onScan));
  const waiting = new Set<(error: Error) => void>();
  let stoppedBy: Error | undefined;

  function stop(error: Error): void {
    stoppedBy ??= error;
    worker.terminate();
    for (const reject of waiting) reject(stoppedBy);
  }

  /** A call to a dead worker would otherwise wait for ever. */
  function guarded<T>(call: () => Promise<T>): Promise<T> {
    if (stoppedBy) return Promise.reject(stoppedBy);
    return new Promise((resolve, reject) => {
      waiting.add(reject);
      call()
        .then(resolve, reject)
        .finally(() => waiting.delete(reject));
    });
  }

  const canReadBlobs = remote.canReadBlobs();
  async function readable(
    inputs: readonly Input[],
    onProgress?: (progress: Progress) => void,
  ): Promise<readonly Input[]> {
    if (await canReadBlobs) return inputs;
    let reportedAt = performance.now();
    return withBytes(inputs, (progress) => {
      if (stoppedBy) throw stoppedBy;
      if (performance.now() - reportedAt < REPORT_EVERY_MS) return;
      reportedAt = performance.now();
      onProgress?.(progress);
    });
  }

  worker.addEventListener('error', (event) => {
    event.preventDefault();
    const error = new Error(event.message || 'The worker could not start.');
    stop(error);
    onFailure(error);
  });

  return {
    open: (inputs, options, onProgress) =>
      guarded<Outcome>(async () => remote.open(await readable(inputs, onProgress), options, proxy(onProgress))),
    choose: (index) => guarded<Outcome>(() => remote.choose(index)),
    search: (job, read, onFound) => guarded(() => remote.search(job, proxy(read), proxy(onFound))),
    addFiles: (inputs) => guarded(async () => remote.addFiles(await readable(inputs))),
    formats: () => guarded(() => remote.formats()),
    ask: (name, ...args) => guarded(() => remote.ask(name, args) as Promise<ReturnType<Queries[typeof name]>>),
    end: () => stop(new Ended()),
  };
}
