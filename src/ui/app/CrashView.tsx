import type { ReactElement } from 'react';
import { BacktracePane } from '../backtrace/BacktracePane';
import { HexPane } from '../hex/HexPane';
import { CodeTabs } from './CodeTabs';
import { FrameTabs } from './FrameTabs';
import { type Parts, Split } from './Split';

export function CrashView(): ReactElement {
  const calls: Parts = [['backtrace', 100, <BacktracePane key="backtrace" />]];
  const code: Parts = [
    ['code', 72, <CodeTabs key="code" />],
    ['hex', 28, <HexPane key="hex" />],
  ];
  const columns: Parts = [
    ['calls', 25, <Split key="calls" id="crash-calls" orientation="vertical" parts={calls} />],
    ['program', 44, <Split key="program" id="crash-program" orientation="vertical" parts={code} />],
    ['values', 31, <FrameTabs key="values" hasRegisters />],
  ];
  return <Split id="crash" orientation="horizontal" parts={columns} />;
}
