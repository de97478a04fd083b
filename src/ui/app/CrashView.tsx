import type { ReactElement } from 'react';
import { BacktracePane } from '../backtrace/BacktracePane';
import { HexPane } from '../hex/HexPane';
import { CodeTabs } from './CodeTabs';
import { Column } from './Column';
import { FrameTabs } from './FrameTabs';
import { type Parts, Split } from './Split';
import { useIsNarrow } from './useIsNarrow';

export function CrashView(): ReactElement {
  const backtrace = <BacktracePane key="backtrace" />;
  const code = <CodeTabs key="code" />;
  const hex = <HexPane key="hex" isBrief />;
  const values = <FrameTabs key="values" hasRegisters />;
  if (useIsNarrow())
    return (
      <Column
        panes={[
          [280, backtrace],
          [360, code],
          [420, values],
          [200, hex],
        ]}
      />
    );
  const calls: Parts = [['backtrace', 100, backtrace]];
  const program: Parts = [
    ['code', 76, code],
    ['hex', 24, hex],
  ];
  const columns: Parts = [
    ['calls', 25, <Split key="calls" id="crash-calls" orientation="vertical" parts={calls} />],
    ['program', 45, <Split key="program" id="crash-program" orientation="vertical" parts={program} />],
    ['values', 30, values],
  ];
  return <Split id="crash" orientation="horizontal" parts={columns} />;
}
