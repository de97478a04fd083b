import { type ReactElement, useMemo } from 'react';
import { counted, withCommas } from '../../bytes/notation';
import { store, useStore } from '../../store';
import { useCore } from '../../store/hooks';
import type { ThreadGroup } from '../../worker/queries/frames/thread-groups';
import { Doubt } from '../backtrace/FrameLines';
import { classes } from '../shared/classes';
import { focusPane } from '../shared/focus-pane';
import { Empty, Pane } from '../shared/Pane';
import { filtered } from './filter';
import { callsText, threadLabel } from './labels';
import { PlainList } from './PlainList';
import { showThread } from './show-thread';
import { useThreadGroups } from './useThreadGroups';
import './threads.css';

const GROUP_HEIGHT = 46;
const MAX_NAMED = 3;

function Calls({ group, labels }: { readonly group: ThreadGroup; readonly labels: readonly string[] }): ReactElement {
  const { threads, calls, source, callee, isDoubtful } = group;
  const [first = 'No frames', ...callers] = calls;
  const rest = threads.length - MAX_NAMED;
  const members = threads.slice(0, MAX_NAMED).map((index) => labels[index]);
  return (
    <span className="group-lines">
      <span className="group-facts">
        <span className="mono clip" title={callsText(group)}>
          {first}
          <span className="dim">{callers.map((caller) => ` ← ${caller}`)}</span>
        </span>
        {isDoubtful && <Doubt />}
      </span>
      <span className="group-facts dim">
        <span className="clip">{[source, callee && `in ${callee}`].filter(Boolean).join(' · ')}</span>
        <span className="clip">
          {members.join(' · ')}
          {rest > 0 && ` and ${withCommas(rest)} more`}
        </span>
      </span>
    </span>
  );
}

export function ThreadsPane(): ReactElement {
  const { threads } = useCore().info;
  const thread = useStore((state) => state.thread);
  const filter = useStore((state) => state.threadFilter);
  const { groups, left = threads.length } = useThreadGroups() ?? {};
  const labels = useMemo(() => threads.map(threadLabel), [threads]);
  const shown = useMemo(() => groups && filtered(groups, labels, filter), [groups, labels, filter]);
  const chosen = shown?.findIndex((group) => group.threads.includes(thread)) ?? -1;
  const members = shown?.[chosen]?.threads ?? [];
  const count = shown?.reduce((sum, group) => sum + group.threads.length, 0) ?? 0;
  const choose = (index = thread): void => showThread(index, groups);
  const showInCrash = (): void => store().showView('Crash');

  return (
    <Pane
      name="Threads"
      tools={
        <>
          <span className="dim clip" role="status">
            {shown &&
              `${count < threads.length ? `${withCommas(count)} of ` : ''}${counted(threads.length, 'thread')} in ${counted(shown.length, 'group')}${left > 0 ? ' so far…' : ''}`}
          </span>
          <input
            className="filter thread-filter"
            type="search"
            aria-label="Filter threads"
            placeholder="Filter by id, name or function"
            spellCheck={false}
            value={filter}
            onChange={({ target }) => store().setPanes({ threadFilter: target.value })}
            onKeyDown={({ key }) => {
              if (key === 'Enter' || (key === 'ArrowDown' && chosen < 0)) choose(shown?.[0]?.threads[0]);
              if (key === 'ArrowDown') focusPane('Threads');
            }}
          />
        </>
      }
    >
      {!shown || (shown.length === 0 && left > 0) ? (
        <Empty>Comparing the stacks of {counted(left, 'thread')}…</Empty>
      ) : shown.length === 0 ? (
        <Empty>
          {threads.length > 0 ? 'No thread has that in its id, its name or its stack.' : 'This core records no thread.'}
        </Empty>
      ) : (
        <div className="threads">
          <PlainList
            label="Groups of equal stacks"
            items={shown}
            selected={chosen}
            rowClassName="group-row"
            rowHeight={GROUP_HEIGHT}
            render={(group) => (
              <>
                <span className={classes('group-count', threads[group.threads[0] ?? 0]?.crashed && 'is-fault')}>
                  {withCommas(group.threads.length)}
                </span>
                <Calls group={group} labels={labels} />
              </>
            )}
            onSelect={(group) => group !== shown[chosen] && choose(group.threads[0])}
            onActivate={showInCrash}
          />
          <div className="group-members">
            <div className="group-bar">
              <span className="dim clip">{chosen < 0 ? 'Choose a group' : counted(members.length, 'thread')}</span>
              <button type="button" className="button" disabled={chosen < 0} onClick={showInCrash}>
                Show in Crash
              </button>
            </div>
            {chosen >= 0 && (
              <PlainList
                label="Threads of the group"
                items={members}
                selected={members.indexOf(thread)}
                rowClassName="member-row"
                render={(index) => <span className="clip">{labels[index]}</span>}
                onSelect={choose}
                onActivate={showInCrash}
              />
            )}
          </div>
        </div>
      )}
    </Pane>
  );
}
