import { counted } from '../bytes/notation';
import { messageOf } from '../bytes/refusal';
import { printable } from '../bytes/text';
import type { Named } from '../model/core';
import type { Input } from '../worker/files/input';
import type { Choice, Outcome, Progress, WasmUrls } from '../worker/protocol';
import type { CoreInfo } from '../worker/queries/core-info';
import { unpackedWasm } from './decoders';
import { connect, Ended, type Engine } from './engine';
import { joined, pathOf } from './inputs';
import { sampleInputs } from './sample-inputs';
import type { Slice } from './state';

export interface OpenCore {
  /** Differs for each core opened, even for the same file. */
  readonly id: number;
  readonly info: CoreInfo;
  readonly engine: Engine;
  /** What it was opened from. */
  readonly inputs: readonly Input[];
}

export interface Problem {
  readonly title: string;
  readonly message: string;
  /** A file that was refused, and the formats that it can be opened as all the same. */
  readonly retry?: { readonly input: Input; readonly formats: readonly Named[] };
  /** Set when nothing is wrong. */
  readonly isNotice?: boolean;
  /** A button that would put it right. */
  readonly remedy?: { readonly label: string; act(): void };
}

export interface FileSlice {
  readonly core?: OpenCore;
  /** The name of what is being opened. */
  readonly opening?: string;
  /** Set while it is being unpacked, or read whole. */
  readonly progress?: Progress & { readonly isReading?: boolean };
  /** Set while the user is asked which of its cores to open. */
  readonly choices?: readonly Choice[];
  readonly problem?: Problem;
  /** The binaries and sources that wait for their core. */
  readonly ahead: readonly Input[];
  readonly isDragging: boolean;
  startWorkersWith(factory: () => Promise<Worker>, wasm: WasmUrls): void;
  /** Has a worker wait for the next core. */
  prepareWorker(): void;
  /** Starts on what nearly every core will need. */
  prepareDecoders(): void;
  /** For work of the caller's own, which must end it. */
  startEngine(): Engine;
  /** The old core stays until the new one has opened, so a wrong drop loses nothing. Binaries and sources join the open core. */
  open(inputs: readonly Input[], as?: string): Promise<void>;
  choose(index: number): Promise<void>;
  /** For files that came by themselves. Whoever has moved on from the blamed frame stays where they are. */
  improve(coreId: number, info: CoreInfo, inputs: readonly Input[]): void;
  cancelOpening(): void;
  close(): void;
  report(title: string, error: unknown, retry?: Problem['retry']): void;
  showProblem(problem: Problem): void;
  dismissProblem(): void;
  setDragging(isDragging: boolean): void;
}

const SPARE_DELAY = 1000;

/** An error loses its class on its way from the worker, but keeps its name. */
function isRefusal(error: unknown): boolean {
  return error instanceof Error && error.name === 'Refusal';
}

export function nameOf(inputs: readonly Input[]): string {
  const names = new Set(inputs.map((input) => ('file' in input ? input.path.split('/')[0] : input.name)));
  return names.size === 1 ? printable([...names].join()) : counted(inputs.length, 'file');
}

export const createFileSlice: Slice<FileSlice> = (set, get) => {
  let workers: { readonly start: () => Promise<Worker>; readonly wasm: WasmUrls } | undefined;
  /** Started ahead of the drop, which then need not wait for it. */
  let spare: Engine | undefined;
  let pending: Engine | undefined;
  let pendingInputs: readonly Input[] = [];
  let drops = 0;
  /** Every binary and source that has met a core, the newest first. */
  let kept: readonly Input[] = [];

  function newEngine(): Engine {
    if (!workers) throw new Error('No worker is available.');
    function onFailure(error: Error): void {
      if (spare === engine) spare = undefined;
      if (get().core?.engine !== engine) return;
      get().close();
      get().report('The core had to be closed', error);
    }
    function onScan(done: number, total: number): void {
      if (get().core?.engine === engine) set({ scanned: done < total ? done / total : undefined });
    }
    const engine = connect(workers.start(), workers.wasm, onFailure, onScan);
    return engine;
  }

  async function addedToCore(inputs: readonly Input[], name: string): Promise<boolean> {
    const { core } = get();
    try {
      let isAdding = true;
      // It cannot be cancelled, as the worker holds the core.
      const adding = core?.engine.addFiles(inputs, (progress) => isAdding && !pending && set({ progress }));
      const added = await adding?.finally(() => {
        isAdding = false;
        if (!pending) set({ progress: undefined });
      });
      const { info, isUsed } = added ?? {};
      if (info) kept = joined(inputs, kept);
      // A source file leaves the frames as they are, and the chosen one is what it was dropped for.
      const hasNewFrames = info?.binaryCount !== core?.info.binaryCount;
      if (core && info && get().core?.id === core.id) {
        set({
          core: { ...core, info },
          ...(hasNewFrames && { frame: 0, openedFolds: [] }),
          problem: undefined,
          confirmation: isUsed ? `Added ${name}` : `Kept ${name}, but no frame is known to be in it`,
        });
        if (hasNewFrames && !get().landAgain()) get().followDiagnosis();
      }
      return info !== undefined;
    } catch (error) {
      // After any other failure, a fresh worker can still try them.
      if (!isRefusal(error)) return false;
      // They may be the next core's.
      kept = joined(inputs, kept);
      get().report(`Cannot use ${name}`, error);
      return true;
    }
  }

  /** Not at once, when it would compete with the work that took the last one. */
  function replaceSpare(): void {
    setTimeout(() => {
      spare ??= newEngine();
    }, SPARE_DELAY);
  }

  function endOpening(): void {
    pending = undefined;
    set({ opening: undefined, progress: undefined, choices: undefined });
    replaceSpare();
  }

  /** `retry` is the file that could be opened as some format all the same. */
  async function settle(engine: Engine, outcome: Promise<Outcome>, retry?: Input): Promise<void> {
    const name = get().opening ?? '';
    try {
      const result = await outcome;
      if ('choices' in result) return set({ choices: result.choices, progress: undefined });
      if ('info' in result) {
        const spent = new Set(result.spent);
        kept = joined(
          pendingInputs.filter((input) => !spent.has(pathOf(input)) && !sampleInputs.has(input)),
          get().ahead,
          kept,
        );
        set({ ahead: [] });
        get().core?.engine.end();
        get().enter({ id: Date.now() + Math.random(), info: result.info, engine, inputs: pendingInputs });
      } else {
        if (get().core) await addedToCore(result.additions, name);
        else set({ ahead: joined(result.additions, get().ahead) });
        engine.end();
      }
    } catch (error) {
      const formats = retry && isRefusal(error) ? await engine.formats().catch(() => undefined) : undefined;
      engine.end();
      get().report(`Cannot open ${name}`, error, retry && formats && { input: retry, formats });
    }
    if (pending === engine) endOpening();
  }

  return {
    ahead: [],
    isDragging: false,

    startWorkersWith(start, wasm) {
      workers = { start, wasm };
    },

    prepareWorker() {
      if (!pending) spare ??= newEngine();
    },

    prepareDecoders: () => void (workers && unpackedWasm(workers.wasm.capstone)),

    startEngine() {
      const engine = spare ?? newEngine();
      spare = undefined;
      replaceSpare();
      return engine;
    },

    async open(inputs, as) {
      const [first] = inputs;
      if (!first) return;
      const name = nameOf(inputs);
      const turn = ++drops;
      if (as === undefined && get().core && (await addedToCore(inputs, name))) return;
      const unpacked = await get()
        .core?.engine.ask('unpackedFiles')
        .catch(() => []);
      kept = joined(kept, unpacked ?? []);
      if (turn !== drops) return;
      pending?.end();
      const engine = spare ?? newEngine();
      [pending, pendingInputs, spare] = [engine, inputs, undefined];
      set({ opening: name, problem: undefined, progress: undefined, choices: undefined });
      const onProgress = (progress: Progress): unknown => pending === engine && !get().choices && set({ progress });
      const retry = inputs.length === 1 && !('path' in first) && first.size > 0 ? first : undefined;
      await settle(engine, engine.open(inputs, { as, mayAdd: true, ahead: get().ahead, kept }, onProgress), retry);
    },

    improve(coreId, info, inputs) {
      const { core, thread, frame, view } = get();
      kept = joined(inputs, kept);
      if (core?.id !== coreId) return;
      const blamed = (view === 'Crash' && core.info.diagnosis.place) || { thread: 0, frame: 0 };
      const isFollowing =
        thread === blamed.thread && frame === blamed.frame && info.binaryCount !== core.info.binaryCount;
      set({ core: { ...core, info }, ...(isFollowing && { frame: 0, openedFolds: [] }) });
      if (isFollowing) get().followDiagnosis();
    },

    async choose(index) {
      set({ choices: undefined });
      if (pending) await settle(pending, pending.choose(index));
    },

    cancelOpening() {
      pending?.end();
      endOpening();
    },

    close() {
      get().core?.engine.end();
      get().forgetSearches();
      set({ core: undefined, problem: undefined, awaitedLink: undefined });
    },

    report(title, error, retry) {
      if (error instanceof Ended) return;
      const isExpected = typeof error === 'string' || isRefusal(error);
      const message = isExpected
        ? messageOf(error)
        : `coreloupe failed unexpectedly (${printable(messageOf(error))}). Opening a file starts it afresh.`;
      set({ problem: { title, message, retry } });
    },

    showProblem: (problem) => set({ problem }),
    dismissProblem: () => set({ problem: undefined }),
    setDragging: (isDragging) => set({ isDragging }),
  };
};
