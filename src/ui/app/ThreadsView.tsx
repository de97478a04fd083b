import type { ReactElement } from 'react';
import { BacktracePane } from '../backtrace/BacktracePane';
import { ThreadsPane } from '../threads/ThreadsPane';
import { type Parts, Split } from './Split';

export function ThreadsView(): ReactElement {
  const columns: Parts = [
    ['threads', 68, <ThreadsPane key="threads" />],
    ['backtrace', 32, <BacktracePane key="backtrace" />],
  ];
  return <Split id="threads" orientation="horizontal" parts={columns} />;
}
