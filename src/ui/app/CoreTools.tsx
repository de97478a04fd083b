import { MenuItem, MenuSeparator } from '@ariakit/react';
import type { ReactElement } from 'react';
import { store, useStore } from '../../store';
import { useCore } from '../../store/hooks';
import { FilesButton } from '../files/FilesButton';
import { GoTo } from '../goto/GoTo';
import { DropMenu } from '../shared/DropMenu';
import { ExportMenu } from './ExportMenu';
import { ViewTabs } from './ViewTabs';

export type Pickers = Readonly<Record<'onPick' | 'onPickFolder', () => void>>;

function close(): void {
  store().leavePage();
  store().close();
}

function CoreMenu({ onPick, onPickFolder }: Pickers): ReactElement {
  const { fileName, title } = useCore().info;
  const opening = useStore((state) => state.opening);
  const label = (
    <span className="clip" title={`${fileName}: ${title}`}>
      {opening ? `Opening ${opening}…` : fileName}
    </span>
  );
  return (
    <DropMenu label={label} className="core-menu opens-menu" placement="bottom-start">
      <MenuItem onClick={onPick}>
        Add files…
        <small className="dim">This core's binaries, debug files and sources, or another core.</small>
      </MenuItem>
      <MenuItem onClick={onPickFolder}>Add folder…</MenuItem>
      <MenuSeparator />
      <MenuItem onClick={close}>Close</MenuItem>
    </DropMenu>
  );
}

export function CoreTools(pickers: Pickers): ReactElement {
  return (
    <>
      <CoreMenu {...pickers} />
      <ViewTabs />
      <GoTo />
      <FilesButton />
      <ExportMenu />
    </>
  );
}
