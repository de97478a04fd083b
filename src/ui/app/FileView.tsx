import { type ReactElement, useState } from 'react';
import { useCore } from '../../store/hooks';
import { BacktracePane } from '../backtrace/BacktracePane';
import { HeaderPane } from '../header/HeaderPane';
import { HexPane } from '../hex/HexPane';
import { RegistersPane } from '../registers/RegistersPane';
import { SectionChain } from '../sections/SectionChain';
import { TablesPane } from '../tables/TablesPane';
import { Column } from './Column';
import { FrameTabs } from './FrameTabs';
import { type Parts, Split } from './Split';
import { useIsNarrow } from './useIsNarrow';

/** Below this, Hex has no room for 16 bytes a row, so it gives what it cannot use to its neighbours. */
const WIDE_WINDOW = 1280;
/** From here on there is room for Header to have a column for each fact. */
const WIDEST_WINDOW = 1850;

export function FileView(): ReactElement {
  const [[left, right]] = useState<[number, number]>(
    innerWidth < WIDE_WINDOW ? [28, 33] : innerWidth < WIDEST_WINDOW ? [24.5, 30] : [38.5, 25.5],
  );
  const structure: Parts = [
    ['sections', 46, <SectionChain key="sections" />],
    ['header', 54, <HeaderPane key="header" />],
  ];
  const memory: Parts = [
    ['hex', 66, <HexPane key="hex" />],
    ['tables', 34, <TablesPane key="tables" />],
  ];
  const { hasVariables } = useCore().info;
  const [frames, registers] = hasVariables ? [29, 23] : [36, 37];
  const thread: Parts = [
    ['backtrace', frames, <BacktracePane key="backtrace" />],
    ['registers', registers, <RegistersPane key="registers" />],
    ['stack', 100 - frames - registers, <FrameTabs key="stack" />],
  ];
  const columns: Parts = [
    ['structure', left, <Split key="structure" id="structure" orientation="vertical" parts={structure} />],
    ['memory', 100 - left - right, <Split key="memory" id="memory" orientation="vertical" parts={memory} />],
    ['thread', right, <Split key={`thread ${hasVariables}`} id="thread" orientation="vertical" parts={thread} />],
  ];
  if (useIsNarrow())
    return (
      <Column
        panes={[...structure, ...memory, ...thread].map(([part, , pane]) => [part === 'hex' ? 460 : 340, pane])}
      />
    );
  return <Split id="columns" orientation="horizontal" parts={columns} />;
}
