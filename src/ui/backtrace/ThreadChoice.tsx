import { memo, type ReactElement } from 'react';
import { store, useStore } from '../../store';
import { useCore } from '../../store/hooks';
import type { ThreadInfo } from '../../worker/protocol';

/** Thousands of options need not be drawn again for each choice among them. */
const ThreadOptions = memo(({ threads }: { readonly threads: readonly ThreadInfo[] }) =>
  threads.map(({ title }, index) => (
    // biome-ignore lint/suspicious/noArrayIndexKey: a core's threads never move, and their ids can repeat.
    <option key={index} value={index}>
      {title}
    </option>
  )),
);

export function ThreadChoice(): ReactElement | null {
  const { threads } = useCore().info;
  const thread = useStore((state) => state.thread);
  if (threads.length === 0) return null;
  return (
    <select
      className="choice push"
      aria-label="Thread"
      title={`Thread ${thread + 1} of ${threads.length}`}
      value={thread}
      onChange={({ target }) => store().setFocus({ thread: target.selectedIndex })}
    >
      <ThreadOptions threads={threads} />
    </select>
  );
}
