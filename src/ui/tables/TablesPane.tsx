import { Tab, TabList, TabPanel, TabProvider } from '@ariakit/react';
import type { ComponentType, ReactElement } from 'react';
import { store, useStore } from '../../store';
import type { Panes, TableName } from '../../store/panes-slice';
import { Disassembly, DisassemblyTools } from '../code/Disassembly';
import { Source } from '../code/Source';
import { Filter } from '../shared/controls';
import { Pane } from '../shared/Pane';
import { changeTable } from './DataTable';
import { MemoryMap } from './MemoryMap';
import { Modules } from './Modules';
import { ProcessTable } from './ProcessTable';
import './tables.css';

type TabName = Panes['table'];

const TABS: Readonly<Record<TabName, ComponentType>> = {
  'Memory map': MemoryMap,
  Modules,
  Process: ProcessTable,
  Disassembly,
  Source,
};
const NAMES = Object.keys(TABS) as TabName[];

function tabId(name: TabName): string {
  return `tab-${NAMES.indexOf(name)}`;
}

function TableTools({ name }: { readonly name: TableName }): ReactElement {
  const filter = useStore((state) => state.tables[name].filter);
  const showEnvironment = useStore((state) => state.showEnvironment);
  return (
    <>
      <Filter label={`Filter ${name}`} value={filter} onChange={(text) => changeTable(name, { filter: text })} />
      {name === 'Process' && (
        <button
          type="button"
          className="text-button"
          title="Environment values can hold secrets"
          onClick={() => store().setPanes({ showEnvironment: !showEnvironment })}
        >
          {showEnvironment ? 'Hide values' : 'Show values'}
        </button>
      )}
    </>
  );
}

export function TablesPane(): ReactElement {
  const name = useStore((state) => state.table);
  const Content = TABS[name];
  const tabs = (
    <TabList className="tabs" aria-label="Tables">
      {NAMES.map((each) => (
        <Tab key={each} id={tabId(each)}>
          {each}
        </Tab>
      ))}
    </TabList>
  );
  const tools = name === 'Disassembly' ? <DisassemblyTools /> : name !== 'Source' && <TableTools name={name} />;
  return (
    <TabProvider
      selectedId={tabId(name)}
      setSelectedId={(id) => store().setPanes({ table: NAMES.find((each) => tabId(each) === id) ?? name })}
    >
      <Pane name={name} heading={tabs} tools={tools}>
        <TabPanel key={name} tabId={tabId(name)} className="fill" focusable={false}>
          <Content />
        </TabPanel>
      </Pane>
    </TabProvider>
  );
}
