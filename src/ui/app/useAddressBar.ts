import { useEffect } from 'react';
import { store, useStore } from '../../store';

/** Browsers allow only so many changes of the address in a second. */
const WRITE_DELAY = 150;
const LINKED = [
  'core',
  'thread',
  'frame',
  'sectionKey',
  'fieldKey',
  'selection',
  'bookmarks',
  'view',
  'table',
  'codeTab',
  'frameTab',
] as const;

/** Keeps the fragment and the history in step with the store, in both directions. */
export function useAddressBar(): void {
  useEffect(() => {
    let timer: ReturnType<typeof setTimeout> | undefined;
    const unsubscribe = useStore.subscribe((state, previous) => {
      if (LINKED.every((key) => state[key] === previous[key])) return;
      clearTimeout(timer);
      timer = setTimeout(store().showLink, WRITE_DELAY);
    });
    // An entry that has no state is one that the user typed or followed.
    function onPopState({ state }: PopStateEvent): void {
      clearTimeout(timer);
      if (state === null && location.hash) void store().followLink();
      else store().returnTo(state);
    }
    const onStorage = (): unknown => store().core && !store().areBookmarksUnsaved && store().loadBookmarks();
    addEventListener('popstate', onPopState);
    addEventListener('storage', onStorage);
    return () => {
      unsubscribe();
      removeEventListener('popstate', onPopState);
      removeEventListener('storage', onStorage);
    };
  }, []);
}
