import { Tab, TabList, TabPanel, TabProvider } from '@ariakit/react';
import type { ComponentType, ReactElement } from 'react';
import { store, useStore } from '../../store';
import type { TableName } from '../../store/panes-slice';
import { Filter } from '../shared/controls';
import { Pane } from '../shared/Pane';
import { changeTable } from './DataTable';
import { MemoryMap } from './MemoryMap';
import { Modules } from './Modules';
import { ProcessTable } from './ProcessTable';
import './tables.css';

const TABLES: Readonly<Record<TableName, ComponentType>> = { 'Memory map': MemoryMap, Modules, Process: ProcessTable };
const NAMES = Object.keys(TABLES) as TableName[];

function tabId(name: TableName): string {
  return `tab-${NAMES.indexOf(name)}`;
}

export function TablesPane(): ReactElement {
  const name = useStore((state) => state.table);
  const filter = useStore((state) => state.tables[name].filter);
  const showEnvironment = useStore((state) => state.showEnvironment);
  const { setPanes } = store();
  const Table = TABLES[name];

  const tabs = (
    <TabList className="tabs" aria-label="Tables">
      {NAMES.map((each) => (
        <Tab key={each} id={tabId(each)}>
          {each}
        </Tab>
      ))}
    </TabList>
  );
  const tools = (
    <>
      <Filter label={`Filter ${name}`} value={filter} onChange={(text) => changeTable(name, { filter: text })} />
      {name === 'Process' && (
        <button
          type="button"
          className="text-button"
          title="Environment values can hold secrets"
          onClick={() => setPanes({ showEnvironment: !showEnvironment })}
        >
          {showEnvironment ? 'Hide values' : 'Show values'}
        </button>
      )}
    </>
  );
  return (
    <TabProvider
      selectedId={tabId(name)}
      setSelectedId={(id) => setPanes({ table: NAMES.find((each) => tabId(each) === id) ?? name })}
    >
      <Pane name={name} heading={tabs} tools={tools}>
        <TabPanel key={name} tabId={tabId(name)} className="fill" focusable={false}>
          <Table />
        </TabPanel>
      </Pane>
    </TabProvider>
  );
}
