import { create } from 'zustand';
import { createFileSlice } from './file-slice';
import { createNavigationSlice } from './navigation-slice';
import { createPanesSlice } from './panes-slice';
import { createSelectionSlice } from './selection-slice';
import { createSettingsSlice } from './settings-slice';
import type { State } from './state';

export const useStore = create<State>()((...api) => ({
  ...createFileSlice(...api),
  ...createSelectionSlice(...api),
  ...createNavigationSlice(...api),
  ...createPanesSlice(...api),
  ...createSettingsSlice(...api),
}));

/** For event handlers, which want the state of the moment and no subscription. */
export const store = useStore.getState;
