import type { KeyboardEvent, ReactElement } from 'react';
import { store, useStore } from '../../store';
import { VIEWS, type View } from '../../store/views';

export const VIEW_PANEL_ID = 'view';
export const viewTabId = (view: View): string => `view-${view}`;

function onKeyDown(event: KeyboardEvent): void {
  const { view, showView } = store();
  const at = VIEWS.indexOf(view);
  const index = { ArrowLeft: at - 1, ArrowRight: (at + 1) % VIEWS.length, Home: 0, End: -1 }[event.key];
  const next = index !== undefined && !event.altKey && VIEWS.at(index);
  if (!next) return;
  event.preventDefault();
  showView(next);
  document.getElementById(viewTabId(next))?.focus();
}

export function ViewTabs(): ReactElement {
  const view = useStore((state) => state.view);
  return (
    <div role="tablist" aria-label="Views" className="view-tabs" onKeyDown={onKeyDown}>
      {VIEWS.map((each, index) => (
        <button
          key={each}
          id={viewTabId(each)}
          type="button"
          role="tab"
          aria-selected={each === view}
          aria-controls={each === view ? VIEW_PANEL_ID : undefined}
          aria-keyshortcuts={String(index + 1)}
          tabIndex={each === view ? 0 : -1}
          onClick={() => store().showView(each)}
        >
          {each}
        </button>
      ))}
    </div>
  );
}
