import { memo, type ReactElement, useEffect, useState } from 'react';
import { counted } from '../../bytes/notation';
import { store, useStore } from '../../store';
import { useCore } from '../../store/hooks';
import type { ThreadGroup, ThreadInfo } from '../../worker/protocol';

const MAX_TITLE = 72;

/** Nothing, until the worker has walked every thread. */
function useThreadGroups(): readonly ThreadGroup[] | undefined {
  const { engine, info } = useCore();
  const [groups, setGroups] = useState<readonly ThreadGroup[]>();
  useEffect(() => {
    let isWanted = info.threads.length > 1;
    async function gather(): Promise<void> {
      while (isWanted) {
        const found = await engine.ask('threadGroups');
        if (found && isWanted) return setGroups(found);
      }
    }
    gather().catch((error) => store().report('Cannot read the core', error));
    return () => {
      isWanted = false;
    };
  }, [engine, info]);
  return groups;
}

interface OptionsProps {
  readonly threads: readonly ThreadInfo[];
  readonly groups?: readonly ThreadGroup[];
}

/** Thousands of options need not be drawn again for each choice among them. */
const ThreadOptions = memo(({ threads, groups }: OptionsProps) => {
  const option = (index: number): ReactElement => (
    <option key={index} value={index}>
      {threads[index]?.title}
    </option>
  );
  return (
    groups?.map(({ title, threads: members }) => (
      <optgroup
        key={members[0]}
        label={`${counted(members.length, 'thread')} in ${title.length > MAX_TITLE ? `${title.slice(0, MAX_TITLE)}…` : title}`}
      >
        {members.map(option)}
      </optgroup>
    )) ?? threads.map((_, index) => option(index))
  );
});

export function ThreadChoice(): ReactElement | null {
  const { threads } = useCore().info;
  const thread = useStore((state) => state.thread);
  const groups = useThreadGroups();
  if (threads.length === 0) return null;
  return (
    <>
      <span className="dim clip push">
        {groups && `${counted(threads.length, 'thread')} in ${counted(groups.length, 'group')}`}
      </span>
      <select
        className="choice"
        aria-label="Thread"
        title={`Thread ${thread + 1} of ${threads.length}`}
        value={thread}
        onChange={({ target }) => store().setFocus({ thread: Number(target.value) })}
      >
        <ThreadOptions threads={threads} groups={groups} />
      </select>
    </>
  );
}
