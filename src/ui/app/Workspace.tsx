import { Fragment, type ReactElement, type ReactNode, useDeferredValue, useState } from 'react';
import { Group, Panel, Separator } from 'react-resizable-panels';
import { store } from '../../store';
import { useCore } from '../../store/hooks';
import { BacktracePane } from '../backtrace/BacktracePane';
import { HeaderPane } from '../header/HeaderPane';
import { HexPane } from '../hex/HexPane';
import { RegistersPane } from '../registers/RegistersPane';
import { SectionChain } from '../sections/SectionChain';
import { Summary } from '../summary/Summary';
import { TablesPane } from '../tables/TablesPane';
import { FrameTabs } from './FrameTabs';

interface SplitProps {
  readonly id: string;
  readonly orientation: 'horizontal' | 'vertical';
  /** The ids are stored with the layout, so they must not change. */
  readonly parts: readonly (readonly [id: string, percentage: number, content: ReactNode])[];
}

const MIN_SIZES = { horizontal: 220, vertical: 96 };

function Split({ id, orientation, parts }: SplitProps): ReactElement {
  const [stored] = useState(store().settings.layouts[id]);
  const fits = stored && Object.keys(stored).length === parts.length && parts.every(([part]) => part in stored);
  return (
    <Group
      orientation={orientation}
      defaultLayout={fits ? stored : Object.fromEntries(parts.map(([part, percentage]) => [part, percentage]))}
      onLayoutChanged={(layout, { isUserInteraction }) => {
        if (isUserInteraction) store().changeSettings({ layouts: { ...store().settings.layouts, [id]: layout } });
      }}
    >
      {parts.map(([part, , content], index) => (
        <Fragment key={part}>
          {index > 0 && <Separator className="separator" aria-label={`Resize ${parts[index - 1]?.[0]} and ${part}`} />}
          <Panel id={part} minSize={MIN_SIZES[orientation]}>
            {content}
          </Panel>
        </Fragment>
      ))}
    </Group>
  );
}

/** Below this, Hex has no room for 16 bytes a row, so it gives what it cannot use to its neighbours. */
const WIDE_WINDOW = 1280;

export function Workspace(): ReactElement {
  const [[left, right]] = useState<[number, number]>(innerWidth < WIDE_WINDOW ? [28, 33] : [24.5, 30]);
  // Summary is drawn first, since the panes take several times as long.
  const hasPanes = useDeferredValue(true, false);
  const structure: SplitProps['parts'] = [
    ['sections', 46, <SectionChain key="sections" />],
    ['header', 54, <HeaderPane key="header" />],
  ];
  const memory: SplitProps['parts'] = [
    ['hex', 66, <HexPane key="hex" />],
    ['tables', 34, <TablesPane key="tables" />],
  ];
  const { hasVariables } = useCore().info;
  const [frames, registers] = hasVariables ? [29, 23] : [36, 37];
  const thread: SplitProps['parts'] = [
    ['backtrace', frames, <BacktracePane key="backtrace" />],
    ['registers', registers, <RegistersPane key="registers" />],
    ['stack', 100 - frames - registers, <FrameTabs key="stack" />],
  ];
  const columns: SplitProps['parts'] = [
    ['structure', left, <Split key="structure" id="structure" orientation="vertical" parts={structure} />],
    ['memory', 100 - left - right, <Split key="memory" id="memory" orientation="vertical" parts={memory} />],
    ['thread', right, <Split key={`thread ${hasVariables}`} id="thread" orientation="vertical" parts={thread} />],
  ];
  return (
    <>
      <Summary />
      <div className="fill">{hasPanes && <Split id="columns" orientation="horizontal" parts={columns} />}</div>
    </>
  );
}
