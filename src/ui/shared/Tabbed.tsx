import { Tab, TabList, TabPanel, TabProvider } from '@ariakit/react';
import { type CSSProperties, type ReactElement, type ReactNode, useRef } from 'react';
import { useSize } from './useSize';

interface TabbedProps<Name extends string> {
  readonly label: string;
  readonly names: readonly Name[];
  readonly chosen: Name;
  readonly onChoose: (name: Name) => void;
  /** The chosen pane, whose heading the tabs replace. */
  readonly children: ReactNode;
}

export function Tabbed<Name extends string>({
  label,
  names,
  chosen,
  onChoose,
  children,
}: TabbedProps<Name>): ReactElement {
  const list = useRef<HTMLDivElement>(null);
  const room = { '--tabs-width': `${useSize(list).width}px` } as CSSProperties;
  function choose(id: unknown): void {
    const name = names.find((each) => `tab-${each}` === id);
    if (name && name !== chosen) onChoose(name);
  }
  return (
    <TabProvider selectedId={`tab-${chosen}`} setSelectedId={choose}>
      <div className="tabbed" style={room}>
        <TabList ref={list} className="tabs" aria-label={label}>
          {names.map((each) => (
            <Tab key={each} id={`tab-${each}`}>
              {each}
            </Tab>
          ))}
        </TabList>
        <TabPanel key={chosen} tabId={`tab-${chosen}`} focusable={false}>
          {children}
        </TabPanel>
      </div>
    </TabProvider>
  );
}
