import { useEffect, useState } from 'react';
import { store } from '../../store';
import { useCore } from '../../store/hooks';
import type { CoreInfo } from '../../worker/queries/core-info';
import type { Grouping } from '../../worker/queries/frames/thread-groups';

/** Shared, as several panes ask and the worker tells its progress to only one of them. */
const known = new WeakMap<CoreInfo, Grouping>();

/** The groups as far as the worker has come. */
export function useThreadGroups(isNeeded = true): Grouping | undefined {
  const { engine, info } = useCore();
  const [, setLatest] = useState<Grouping>();
  useEffect(() => {
    let isWanted = isNeeded;
    async function gather(): Promise<void> {
      while (isWanted && known.get(info)?.left !== 0) {
        const found = await engine.ask('threadGroups');
        if (!isWanted) return;
        if (found) known.set(info, found);
        setLatest(known.get(info));
      }
    }
    gather().catch((error) => store().report('Cannot read the core', error));
    return () => {
      isWanted = false;
    };
  }, [engine, info, isNeeded]);
  return known.get(info);
}
