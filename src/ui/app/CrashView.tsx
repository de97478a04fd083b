import type { ReactElement } from 'react';
import { BacktracePane } from '../backtrace/BacktracePane';
import { CodePane } from '../code/CodePane';
import { FilesPane } from '../files/FilesPane';
import { HexPane } from '../hex/HexPane';
import { Column } from './Column';
import { FrameTabs } from './FrameTabs';
import { type Parts, Split } from './Split';
import { useIsNarrow } from './useIsNarrow';

export function CrashView(): ReactElement {
  const backtrace = <BacktracePane key="backtrace" />;
  const code = <CodePane key="code" />;
  const files = <FilesPane key="files" />;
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
          [180, files],
        ]}
      />
    );
  const calls: Parts = [
    ['backtrace', 76, backtrace],
    ['files', 24, files],
  ];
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
