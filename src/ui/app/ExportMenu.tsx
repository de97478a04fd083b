import { MenuItem, MenuItemCheck, MenuItemCheckbox, MenuSeparator } from '@ariakit/react';
import type { ReactElement } from 'react';
import { store, useStore } from '../../store';
import type { Engine } from '../../store/engine';
import { useCore } from '../../store/hooks';
import type { ReportKind } from '../../worker/protocol';
import { copy } from '../shared/clipboard';
import { DropMenu } from '../shared/DropMenu';
import { save } from '../shared/save';

const REPORTS: readonly (readonly [ReportKind, title: string, suffix: string])[] = [
  ['text', 'Report as text', 'txt'],
  ['markdown', 'Report as Markdown', 'md'],
  ['json', 'Report as JSON', 'json'],
];

function report(engine: Engine, kind: ReportKind): Promise<Blob> {
  const { exportsEnvironment, bookmarks } = store();
  return engine.ask('report', kind, { showEnvironment: exportsEnvironment, bookmarks });
}

export function ExportMenu(): ReactElement {
  const { conversions, slim } = useCore().info;
  const exportsEnvironment = useStore((state) => state.exportsEnvironment);
  return (
    <DropMenu label="Export" className="button opens-menu">
      <MenuItem onClick={() => copy('the link', store().showLink)}>
        Copy link
        <small className="dim">To this byte, with your bookmarks, for someone who has the same core.</small>
      </MenuItem>
      <MenuItem onClick={() => copy('the report', async (engine) => (await report(engine, 'markdown')).text())}>
        Copy report for a bug tracker
      </MenuItem>
      <MenuSeparator />
      {REPORTS.map(([kind, title, suffix]) => (
        <MenuItem key={kind} onClick={() => save(suffix, (engine) => report(engine, kind))}>
          {title}
        </MenuItem>
      ))}
      <MenuItemCheckbox
        name="environment"
        checked={exportsEnvironment}
        onChange={({ target }) => store().setPanes({ exportsEnvironment: target.checked })}
      >
        <span className="check-box">
          <MenuItemCheck checked={exportsEnvironment} />
        </span>
        Include environment values
      </MenuItemCheckbox>
      <MenuSeparator />
      <MenuItem disabled={!slim.isSupported} onClick={() => save('slim.core', (engine) => engine.ask('slim'))}>
        Slim core
        <small className="dim">{slim.about}</small>
      </MenuItem>
      {conversions.map(({ name, title, loses }) => (
        <MenuItem key={name} onClick={() => save(name, (engine) => engine.ask('convert', name))}>
          {title}
          <small className="dim">{loses}</small>
        </MenuItem>
      ))}
    </DropMenu>
  );
}
