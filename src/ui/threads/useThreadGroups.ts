import { useEffect, useState } from 'react';
import { store } from '../../store';
import { useCore } from '../../store/hooks';
import type { CoreInfo, ThreadGroup } from '../../worker/protocol';

const known = new WeakMap<CoreInfo, readonly ThreadGroup[]>();

/** `groups` is missing until the worker has walked every thread. `done` is how many it has. */
export function useThreadGroups(isNeeded = true): { readonly groups?: readonly ThreadGroup[]; readonly done: number } {
  const { engine, info } = useCore();
  const [done, setDone] = useState(0);
  const [, setLatest] = useState<readonly ThreadGroup[]>();
  useEffect(() => {
    let isWanted = isNeeded;
    async function gather(): Promise<void> {
      while (isWanted && !known.has(info)) {
        const found = await engine.ask('threadGroups');
        if (!isWanted) return;
        if (typeof found === 'number') setDone(found);
        else known.set(info, found);
      }
      setLatest(known.get(info));
    }
    gather().catch((error) => store().report('Cannot read the core', error));
    return () => {
      isWanted = false;
    };
  }, [engine, info, isNeeded]);
  return { groups: known.get(info), done };
}
