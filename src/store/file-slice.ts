import { counted } from '../bytes/notation';
import { messageOf } from '../bytes/refusal';
import { printable } from '../bytes/text';
import type { CoreInfo, Input } from '../worker/protocol';
import { connect, Ended, type Engine } from './engine';
import type { Slice } from './state';

export interface OpenCore {
  /** Differs for each core opened, even for the same file. */
  readonly id: number;
  readonly info: CoreInfo;
  readonly engine: Engine;
}

export interface Problem {
  readonly title: string;
  readonly message: string;
}

export interface FileSlice {
  readonly core?: OpenCore;
  /** The name of what is being opened. */
  readonly opening?: string;
  readonly problem?: Problem;
  readonly isDragging: boolean;
  startWorkersWith(factory: () => Worker): void;
  /** The old core stays until the new one has opened, so a wrong drop loses nothing. */
  open(inputs: readonly Input[]): Promise<void>;
  close(): void;
  report(title: string, error: unknown): void;
  dismissProblem(): void;
  setDragging(isDragging: boolean): void;
}

export const createFileSlice: Slice<FileSlice> = (set, get) => {
  let startWorker: (() => Worker) | undefined;
  /** Started ahead of the drop, which then need not wait for it. */
  let spare: Engine | undefined;
  let pending: Engine | undefined;

  function newEngine(): Engine {
    if (!startWorker) throw new Error('No worker is available.');
    const engine = connect(startWorker(), (error) => {
      if (spare === engine) spare = undefined;
      if (get().core?.engine !== engine) return;
      get().close();
      get().report('The core had to be closed', error);
    });
    return engine;
  }

  return {
    isDragging: false,

    startWorkersWith(factory) {
      startWorker = factory;
      spare = newEngine();
    },

    async open(inputs) {
      const [first] = inputs;
      if (!first) return;
      const name = inputs.length === 1 ? printable(first.name) : counted(inputs.length, 'file');
      pending?.end();
      const engine = spare ?? newEngine();
      pending = engine;
      spare = undefined;
      set({ opening: name, problem: undefined });
      try {
        const info = await engine.open(inputs);
        get().core?.engine.end();
        get().enter({ id: Date.now() + Math.random(), info, engine });
      } catch (error) {
        engine.end();
        get().report(`Cannot open ${name}`, error);
      }
      if (pending !== engine) return;
      pending = undefined;
      set({ opening: undefined });
      spare = newEngine();
    },

    close() {
      get().core?.engine.end();
      set({ core: undefined, problem: undefined });
    },

    report(title, error) {
      if (error instanceof Ended) return;
      const isExpected = typeof error === 'string' || (error instanceof Error && error.name === 'Refusal');
      const message = isExpected
        ? messageOf(error)
        : `coreloupe failed unexpectedly (${printable(messageOf(error))}). Opening a file starts it afresh.`;
      set({ problem: { title, message } });
    },

    dismissProblem: () => set({ problem: undefined }),
    setDragging: (isDragging) => set({ isDragging }),
  };
};
