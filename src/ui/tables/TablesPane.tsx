import { Tab, TabList, TabPanel, TabProvider } from '@ariakit/react';
import type { ComponentType, ReactElement } from 'react';
import { store, useStore } from '../../store';
import type { Panes, TableName } from '../../store/panes-slice';
import { Bookmarks } from '../bookmarks/Bookmarks';
import { Disassembly, DisassemblyTools } from '../code/Disassembly';
import { SearchTab } from '../search/SearchTab';
import { StringsTab } from '../search/StringsTab';
import { Filter } from '../shared/controls';
import { Pane } from '../shared/Pane';
import { ValuesToggle } from '../shared/ValuesToggle';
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
  Search: SearchTab,
  Strings: StringsTab,
  Bookmarks,
};
const NAMES = Object.keys(TABS) as TabName[];

function tabId(name: TabName): string {
  return `tab-${NAMES.indexOf(name)}`;
}

function TableTools({ name }: { readonly name: TableName }): ReactElement {
  const filter = useStore((state) => state.tables[name].filter);

  return (
    <>
      <Filter label={`Filter ${name}`} value={filter} onChange={(text) => changeTable(name, { filter: text })} />
      {name === 'Process' && <ValuesToggle />}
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
  const tools =
    name === 'Disassembly' ? <DisassemblyTools /> : name in store().tables && <TableTools name={name as TableName} />;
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
