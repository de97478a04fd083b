import type { ReactElement } from 'react';
import { counted, withCommas } from '../../bytes/notation';
import { store, useStore } from '../../store';
import { useCore } from '../../store/hooks';
import { callsText, threadLabel } from './labels';
import { showThread } from './show-thread';
import { useThreadGroups } from './useThreadGroups';

const MAX_TITLE = 60;
const MAX_OPTIONS = 24;
const ALL = 'all';

/** Of many threads it offers one for each stack, and the way to the rest. */
export function ThreadChoice(): ReactElement | null {
  const { threads } = useCore().info;
  const thread = useStore((state) => state.thread);
  const grouping = useThreadGroups(threads.length > 1);
  const groups = grouping?.left === 0 ? grouping.groups : undefined;
  if (threads.length === 0) return null;

  const offered = (members: readonly number[]): ReactElement[] =>
    members
      .filter((index, at) => threads.length <= MAX_OPTIONS || at === 0 || index === thread)
      .map((index) => (
        <option key={index} value={index}>
          {threads[index] && threadLabel(threads[index])}
        </option>
      ));

  function choose(value: string): void {
    if (value === ALL) store().showView('Threads');
    else showThread(Number(value), groups);
  }

  return (
    <select
      className="choice push"
      aria-label="Thread"
      title={`Thread ${withCommas(thread + 1)} of ${withCommas(threads.length)}`}
      value={thread}
      onChange={({ target }) => choose(target.value)}
    >
      {groups
        ?.filter((group, at) => at < MAX_OPTIONS || group.threads.includes(thread))
        .map((group) => {
          const calls = callsText(group);
          const title = calls.length > MAX_TITLE ? `${calls.slice(0, MAX_TITLE)}…` : calls;
          return (
            <optgroup key={group.threads[0]} label={`${counted(group.threads.length, 'thread')} in ${title}`}>
              {offered(group.threads)}
            </optgroup>
          );
        }) ?? offered([...threads.keys()])}
      {threads.length > MAX_OPTIONS && <option value={ALL}>All {counted(threads.length, 'thread')}…</option>}
    </select>
  );
}
