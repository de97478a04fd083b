import { MenuItem, MenuItemCheck, MenuItemCheckbox, MenuSeparator } from '@ariakit/react';
import type { ReactElement } from 'react';
import { byteSize } from '../../bytes/notation';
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
  const { exportsEnvironment, exportsVariables, bookmarks } = store();
  return engine.ask('report', kind, { showEnvironment: exportsEnvironment, variables: exportsVariables, bookmarks });
}

async function packed(engine: Engine, isSlim: boolean): Promise<Blob> {
  const { tar, about } = await engine.ask('pack', isSlim);
  store().setPanes({ confirmation: `Packing ${byteSize(tar.size)}…` });
  const archive = await new Response(new Response(tar).body?.pipeThrough(new CompressionStream('gzip'))).blob();
  store().showProblem({ title: 'The pack is made', message: about.join(' '), isNotice: true });
  return archive;
}

function Option({
  name,
  children,
}: {
  readonly name: 'exportsVariables' | 'exportsEnvironment';
  readonly children: string;
}): ReactElement {
  const isChecked = useStore((state) => state[name]);
  return (
    <MenuItemCheckbox
      name={name}
      checked={isChecked}
      onChange={({ target }) => store().setPanes({ [name]: target.checked })}
    >
      <span className="check-box">
        <MenuItemCheck checked={isChecked} />
      </span>
      {children}
    </MenuItemCheckbox>
  );
}

export function ExportMenu(): ReactElement {
  const { conversions, slim } = useCore().info;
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
      <Option name="exportsVariables">Include variables</Option>
      <Option name="exportsEnvironment">Include environment values</Option>
      <MenuSeparator />
      <MenuItem disabled={!slim.isSupported} onClick={() => save('slim.core', (engine) => engine.ask('slim'))}>
        Slim core
        <small className="dim">{slim.about}</small>
      </MenuItem>
      <MenuItem onClick={() => save('pack.tar.gz', (engine) => packed(engine, false))}>
        Pack
        <small className="dim">
          The core with its binaries and sources, for one drop on any machine. It holds all the secrets that the core
          does.
        </small>
      </MenuItem>
      <MenuItem disabled={!slim.isSupported} onClick={() => save('slim-pack.tar.gz', (engine) => packed(engine, true))}>
        Pack with a slim core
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
