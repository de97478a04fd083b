import type { ReactElement } from 'react';
import { BacktracePane } from '../backtrace/BacktracePane';
import { ThreadsPane } from '../threads/ThreadsPane';
import { Column } from './Column';
import { type Parts, Split } from './Split';
import { useIsNarrow } from './useIsNarrow';

export function ThreadsView(): ReactElement {
  const threads = <ThreadsPane key="threads" />;
  const backtrace = <BacktracePane key="backtrace" />;
  if (useIsNarrow())
    return (
      <Column
        panes={[
          [440, threads],
          [320, backtrace],
        ]}
      />
    );
  const columns: Parts = [
    ['threads', 68, threads],
    ['backtrace', 32, backtrace],
  ];
  return <Split id="threads" orientation="horizontal" parts={columns} />;
}
