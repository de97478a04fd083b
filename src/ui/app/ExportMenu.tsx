import { MenuItem } from '@ariakit/react';
import type { ReactElement } from 'react';
import { store } from '../../store';
import { useCore } from '../../store/hooks';
import type { ReportKind } from '../../worker/protocol';
import { DropMenu } from '../shared/DropMenu';
import { save } from '../shared/save';

const REPORTS: readonly (readonly [ReportKind, title: string, suffix: string])[] = [
  ['text', 'Report as text', 'txt'],
  ['markdown', 'Report as Markdown', 'md'],
  ['json', 'Report as JSON', 'json'],
];

export function ExportMenu(): ReactElement {
  const { conversions } = useCore().info;
  return (
    <DropMenu label="Export" className="button opens-menu">
      {REPORTS.map(([kind, title, suffix]) => (
        <MenuItem
          key={kind}
          onClick={() => save(suffix, (engine) => engine.ask('report', kind, store().showEnvironment))}
        >
          {title}
        </MenuItem>
      ))}
      {conversions.map(({ name, title, loses }) => (
        <MenuItem key={name} onClick={() => save(name, (engine) => engine.ask('convert', name))}>
          {title}
          <small className="dim">{loses}</small>
        </MenuItem>
      ))}
    </DropMenu>
  );
}
