import { useEffect } from 'react';
import { store } from '../../store';
import { addBookmark } from '../bookmarks/add-bookmark';
import { GO_TO_ID } from '../goto/id';
import { showSpace } from '../hex/jumps';
import { findPointersToSelection, focusSearch } from '../search/actions';
import { focusWatch } from '../variables/actions';

function stepThread(by: number): void {
  const { core, thread, setFocus } = store();
  const count = core?.info.threads.length;
  if (count) setFocus({ thread: (thread + by + count) % count });
}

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
      // Many keyboards need AltGr or Option to type a bracket.
      const isTyped = key === '[' || key === ']' || !(event.ctrlKey || event.altKey);
      const action = (event.altKey && store().core && withAlt[key]) || (isTyped && plain[key]);
      if (!action) return;
      event.preventDefault();
      action();
    }
    addEventListener('keydown', onKeyDown);
    return () => removeEventListener('keydown', onKeyDown);
  }, [pick]);
}
