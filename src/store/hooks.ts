import { createContext, useContext, useEffect, useRef, useState } from 'react';
import type { Radix } from '../bytes/notation';
import type { Queries } from '../worker/protocol';
import type { Style } from '../worker/queries/paging';
import { store, useStore } from '.';
import type { OpenCore } from './file-slice';

/** Lets the panes take an open core for granted, even in the moment when it is being closed. */
export const CoreContext = createContext<OpenCore | undefined>(undefined);

export function useCore(): OpenCore {
  const core = useContext(CoreContext);
  if (!core) throw new Error('A pane was shown with no core open.');
  return core;
}

export function useRadix(): Radix {
  return useStore(({ settings, core }) => (settings.radix === 'auto' ? (core?.info.radix ?? 'hex') : settings.radix));
}

export function useGroupSize(): { readonly groupSize: 1 | 2 | 4 | 8; readonly usual: 1 | 2 } {
  const usual = useCore().info.wordSize === 2 ? 2 : 1;
  return { usual, groupSize: useStore(({ settings }) => (settings.groupSize === 'auto' ? usual : settings.groupSize)) };
}

export function useStyle(): Style {
  return { radix: useRadix(), showEnvironment: useStore(({ showEnvironment }) => showEnvironment) };
}

export interface Answer<Name extends keyof Queries> {
  readonly value: ReturnType<Queries[Name]>;
  /** What was asked, which lags behind what is wanted while the worker is busy. */
  readonly args: Parameters<Queries[Name]>;
}

/**
 * Asks the worker, and keeps the last answer on screen until the next comes. Only one question is under way at
 * a time, and only the newest waits behind it, so a fast scroll never builds a queue.
 */
export function useAnswer<Name extends keyof Queries>(
  name: Name,
  ...args: Parameters<Queries[Name]>
): Answer<Name> | undefined {
  // The info changes when binaries are added, and then so can any answer.
  const { engine, info } = useCore();
  const [answer, setAnswer] = useState<Answer<Name>>();
  const queue = useRef<{ next?: typeof args; isBusy: boolean }>({ isBusy: false }).current;
  const question = JSON.stringify(args, (_, value: unknown) => (typeof value === 'bigint' ? String(value) : value));

  // biome-ignore lint/correctness/useExhaustiveDependencies: `question` stands for `args`, by value.
  useEffect(() => {
    queue.next = args;
    if (queue.isBusy) return;
    queue.isBusy = true;
    void (async () => {
      for (let asked = queue.next; asked; asked = queue.next) {
        queue.next = undefined;
        try {
          setAnswer({ value: await engine.ask(name, ...asked), args: asked });
        } catch (error) {
          store().report('Cannot read the core', error);
        }
      }
      queue.isBusy = false;
    })();
  }, [engine, info, name, question]);

  return answer;
}
