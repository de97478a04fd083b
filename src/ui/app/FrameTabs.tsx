import { Tab, TabList, TabPanel, TabProvider } from '@ariakit/react';
import type { ReactElement } from 'react';
import { store, useStore } from '../../store';
import { useCore } from '../../store/hooks';
import { StackPane } from '../stack/StackPane';
import { VariablesPane } from '../variables/VariablesPane';

const NAMES = ['Variables', 'Globals', 'Stack'] as const;

/** What a frame holds: as variables where the debug information says, and else as words. */
export function FrameTabs(): ReactElement {
  const { hasVariables } = useCore().info;
  const name = useStore(({ frameTab }) => frameTab ?? (hasVariables ? 'Variables' : 'Stack'));
  function choose(id: unknown): void {
    const frameTab = NAMES.find((each) => `tab-${each}` === id);
    if (frameTab && frameTab !== name) store().setPanes({ frameTab });
  }
  return (
    <TabProvider selectedId={`tab-${name}`} setSelectedId={choose}>
      <div className="tabbed">
        <TabList className="tabs" aria-label="The frame's data">
          {NAMES.map((each) => (
            <Tab key={each} id={`tab-${each}`}>
              {each}
            </Tab>
          ))}
        </TabList>
        <TabPanel key={name} tabId={`tab-${name}`} focusable={false}>
          {name === 'Stack' ? <StackPane /> : <VariablesPane showsGlobals={name === 'Globals'} />}
        </TabPanel>
      </div>
    </TabProvider>
  );
}
