import { proxy, type Remote, wrap } from 'comlink';
import type { Named } from '../model/core';
import type { ScanListener } from '../model/debug-info';
import type { Input } from '../worker/files/input';
import type { Outcome, Progress, Queries, WasmUrls, WorkerApi } from '../worker/protocol';
import { unpackedWasm } from './decoders';
import { withBytes } from './passing';

/** One worker, which holds one core. Ending it frees all that the core used. */
export interface Engine {
  open: WorkerApi['open'];
  choose: WorkerApi['choose'];
  search: WorkerApi['search'];
  addFiles: WorkerApi['addFiles'];
  addFetched: WorkerApi['addFetched'];
  formats(): Promise<readonly Named[]>;
  ask<Name extends keyof Queries>(name: Name, ...args: Parameters<Queries[Name]>): Promise<ReturnType<Queries[Name]>>;
  end(): void;
}

/** What calls get when their engine was ended on purpose. There is nothing to tell the user. */
export class Ended extends Error {}

const REPORT_EVERY_MS = 100;

/** `starting` resolves once the worker's code has come, which on the hosted page is after the start page. */
export function connect(
  starting: Promise<Worker>,
  wasm: WasmUrls,
  onFailure: (error: Error) => void,
  onScan: ScanListener,
): Engine {
  const waiting = new Set<(error: Error) => void>();
  let stoppedBy: Error | undefined;

  const started = starting.then((worker) => {
    worker.addEventListener('error', (event) => {
      event.preventDefault();
      fail(new Error(event.message || 'The worker could not start.'));
    });
    const remote = wrap<WorkerApi>(worker);
    void remote.loadWasmFrom(
      wasm,
      proxy((name) => unpackedWasm(wasm[name])),
    );
    void remote.reportScansTo(proxy(onScan));
    return { worker, remote, canReadBlobs: remote.canReadBlobs() };
  });
  started.catch(fail);

  function stop(error: Error): void {
    stoppedBy ??= error;
    started.then(({ worker }) => worker.terminate()).catch(() => undefined);
    for (const reject of waiting) reject(stoppedBy);
  }

  function fail(error: Error): void {
    stop(error);
    onFailure(error);
  }

  /** A call to a dead worker would otherwise wait for ever. */
  function guarded<T>(call: (remote: Remote<WorkerApi>) => Promise<T>): Promise<T> {
    if (stoppedBy) return Promise.reject(stoppedBy);
    return new Promise((resolve, reject) => {
      waiting.add(reject);
      started
        .then(({ remote }) => call(remote))
        .then(resolve, reject)
        .finally(() => waiting.delete(reject));
    });
  }

  async function readable(
    inputs: readonly Input[],
    onProgress?: (progress: Progress) => void,
  ): Promise<readonly Input[]> {
    if (await (await started).canReadBlobs) return inputs;
    let reportedAt = performance.now();
    return withBytes(inputs, (progress) => {
      if (stoppedBy) throw stoppedBy;
      if (performance.now() - reportedAt < REPORT_EVERY_MS) return;
      reportedAt = performance.now();
      onProgress?.(progress);
    });
  }

  return {
    open: (inputs, options, onProgress) =>
      guarded<Outcome>(async (remote) => {
        // An earlier file that has gone since must not keep this core from opening.
        const [ahead, kept] = await Promise.all(
          [options.ahead, options.kept].map((each = []) => readable(each).catch(() => [])),
        );
        return remote.open(await readable(inputs, onProgress), { ...options, ahead, kept }, proxy(onProgress));
      }),
    choose: (index) => guarded<Outcome>((remote) => remote.choose(index)),
    search: (job, read, onFound) => guarded((remote) => remote.search(job, proxy(read), proxy(onFound))),
    addFiles: (inputs, onProgress) =>
      guarded(async (remote) => remote.addFiles(await readable(inputs), onProgress && proxy(onProgress))),
    addFetched: (arrivals) => guarded((remote) => remote.addFetched(arrivals)),
    formats: () => guarded((remote) => remote.formats()),
    ask: (name, ...args) => guarded((remote) => remote.ask(name, args) as Promise<ReturnType<Queries[typeof name]>>),
    end: () => stop(new Ended()),
  };
}
