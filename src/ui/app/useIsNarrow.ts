import { useSyncExternalStore } from 'react';

/** narrow.css has the same width. */
const narrow = matchMedia('(width < 1000px)');

function subscribe(onChange: () => void): () => void {
  narrow.addEventListener('change', onChange);
  return () => narrow.removeEventListener('change', onChange);
}

/** Whether the panes stand in one column. */
export function useIsNarrow(): boolean {
  return useSyncExternalStore(subscribe, () => narrow.matches);
}
