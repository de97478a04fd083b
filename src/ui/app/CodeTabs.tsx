import type { ReactElement } from 'react';
import { store, useStore } from '../../store';
import { CODE_TABS } from '../../store/views';
import { Disassembly, DisassemblyTools } from '../code/Disassembly';
import { Source } from '../code/Source';
import { Pane } from '../shared/Pane';
import { Tabbed } from '../shared/Tabbed';

export function CodeTabs(): ReactElement {
  const name = useStore(({ codeTab }) => codeTab ?? 'Source');
  return (
    <Tabbed
      label="The frame's code"
      names={CODE_TABS}
      chosen={name}
      onChoose={(codeTab) => store().setPanes({ codeTab })}
    >
      <Pane name={name} tools={name === 'Disassembly' && <DisassemblyTools />}>
        {name === 'Source' ? <Source /> : <Disassembly />}
      </Pane>
    </Tabbed>
  );
}
