import { useEffect } from 'react';
import { store } from '../../store';
import { VIEWS } from '../../store/views';
import { addBookmark } from '../bookmarks/add-bookmark';
import { GO_TO_ID } from '../goto/id';
import { showSpace } from '../hex/jumps';
import { findPointersToSelection, focusSearch } from '../search/actions';
import { focusPane } from '../shared/focus-pane';
import { focusWatch } from '../variables/actions';
import { PANE_KEYS } from './pane-keys';

function stepThread(by: number): void {
  const { core, thread, setFocus } = store();
  const count = core?.info.threads.length;
  if (count) setFocus({ thread: (thread + by + count) % count });
}

/** The pane that has the keyboard, or else the one under the pointer. */
function toggleMaximised(): void {
  const pane =
    document.querySelector('.maximised') ??
    document.activeElement?.closest('.pane, .tabbed') ??
    document.querySelector('.pane:hover');
  const name = (pane?.querySelector('.pane') ?? pane)?.getAttribute('aria-label');
  if (name) store().toggleMaximised(name);
}

const WITH_CORE: Partial<Record<string, () => unknown>> = {
  ...Object.fromEntries(VIEWS.map((view, index) => [index + 1, () => store().showView(view)])),
  ...Object.fromEntries(Object.entries(PANE_KEYS).map(([key, pane]) => [key, () => focusPane(pane)])),
  z: toggleMaximised,
};

export function useGlobalKeys(pick: () => void): void {
  useEffect(() => {
    const plain: Partial<Record<string, () => unknown>> = {
      g: () => document.getElementById(GO_TO_ID)?.focus(),
      '/': focusSearch,
      w: findPointersToSelection,
      b: addBookmark,
      p: focusWatch,
      o: pick,
      f: () => showSpace('file'),
      m: () => showSpace('memory'),
      '[': () => stepThread(-1),
      ']': () => stepThread(1),
      '?': () => store().setPanes({ showsShortcuts: !store().showsShortcuts }),
    };
    // Taken from the browser so that going back once too often does not leave the page.
    const withAlt: typeof plain = { arrowleft: () => store().step(-1), arrowright: () => store().step(1) };

    function onKeyDown(event: KeyboardEvent): void {
      if (event.target instanceof HTMLInputElement || event.metaKey) return;
      const key = event.key.toLowerCase();
      const isInPopup = event.target instanceof Element && event.target.closest('select, .popover, dialog') !== null;
      if (key === 'escape' && !isInPopup && !event.defaultPrevented) store().setPanes({ maximised: undefined });
      const ofCore = store().core && !isInPopup ? WITH_CORE[key] : undefined;
      // Many keyboards need AltGr or Option to type a bracket.
      const isTyped = key === '[' || key === ']' || !(event.ctrlKey || event.altKey);
      const action = (event.altKey && store().core && withAlt[key]) || (isTyped && (plain[key] ?? ofCore));
      if (!action) return;
      event.preventDefault();
      action();
    }
    addEventListener('keydown', onKeyDown);
    return () => removeEventListener('keydown', onKeyDown);
  }, [pick]);
}
