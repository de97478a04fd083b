import type { MouseEvent } from 'react';
import { create } from 'zustand';
import { store } from '../../store';
import type { Manual } from './Manual';
import { type Place, placeAt } from './place';

interface Reading {
  /** The places visited, the present one last. Empty while the manual is closed. */
  readonly trail: readonly Place[];
  readonly Manual?: typeof Manual;
}

export const useReading = create<Reading>(() => ({ trail: [] }));

export function showManual(place: Place): void {
  store().setPanes({ showsShortcuts: false });
  import('./Manual').then(
    ({ Manual }) => useReading.setState(({ trail }) => ({ Manual, trail: [...trail, place] })),
    () => store().report('Cannot load the manual', 'Check the connection, and load the page again.'),
  );
}

/** A plain click leaves the address bar to the core. With a modifier, the browser opens the link as it does any. */
export function followManualLink(event: MouseEvent): void {
  const place = placeAt((event.target as Element).closest('a')?.getAttribute('href') ?? '');
  if (!place || event.ctrlKey || event.metaKey || event.shiftKey) return;
  event.preventDefault();
  // So that Back closes the manual, and does not leave the core.
  if (store().core && useReading.getState().trail.length === 0) store().leaveMark();
  showManual(place);
}
