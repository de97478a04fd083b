import type { ReactElement } from 'react';
import { store, useStore } from '../../store';
import { useCore } from '../../store/hooks';
import { among, FRAME_TABS, type FrameTab } from '../../store/views';
import { RegistersPane } from '../registers/RegistersPane';
import { Tabbed } from '../shared/Tabbed';
import { StackPane } from '../stack/StackPane';
import { VariablesPane } from '../variables/VariablesPane';

const PANES: Readonly<Record<FrameTab, ReactElement>> = {
  Variables: <VariablesPane showsGlobals={false} />,
  Globals: <VariablesPane showsGlobals />,
  Registers: <RegistersPane />,
  Stack: <StackPane />,
};

/** What a frame holds: as variables where the debug information says, and else as words. */
export function FrameTabs({ hasRegisters = false }: { readonly hasRegisters?: boolean }): ReactElement {
  const names = FRAME_TABS.filter((each) => hasRegisters || each !== 'Registers');
  const usual = useCore().info.hasVariables ? 'Variables' : hasRegisters ? 'Registers' : 'Stack';
  const name = useStore(({ frameTab }) => among(names, frameTab) ?? usual);
  return (
    <Tabbed
      label="The frame's data"
      names={names}
      chosen={name}
      onChoose={(frameTab) => store().setPanes({ frameTab })}
    >
      {PANES[name]}
    </Tabbed>
  );
}
