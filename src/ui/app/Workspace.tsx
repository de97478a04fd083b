import { type ComponentType, type ReactElement, useDeferredValue, useEffect } from 'react';
import { useStore } from '../../store';
import type { View } from '../../store/views';
import { paneElement } from '../shared/focus-pane';
import { Summary } from '../summary/Summary';
import { CrashView } from './CrashView';
import { FileView } from './FileView';
import { ThreadsView } from './ThreadsView';
import { VIEW_PANEL_ID, viewTabId } from './ViewTabs';

const CONTENTS: Readonly<Record<View, ComponentType>> = { Crash: CrashView, Threads: ThreadsView, File: FileView };

export function Workspace(): ReactElement {
  const view = useStore((state) => state.view);
  // Summary is drawn first, since the panes take several times as long.
  const hasPanes = useDeferredValue(true, false);
  const wantedPane = useStore((state) => state.wantedPane);
  // In one column, it may be off the screen.
  useEffect(
    () => void (wantedPane && paneElement(wantedPane.name)?.scrollIntoView({ block: 'nearest' })),
    [wantedPane],
  );
  const Content = CONTENTS[view];
  return (
    <>
      <Summary />
      <div id={VIEW_PANEL_ID} role="tabpanel" aria-labelledby={viewTabId(view)} className="fill view">
        {hasPanes && <Content />}
      </div>
    </>
  );
}
