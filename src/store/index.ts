import { create } from 'zustand';
import { createBookmarksSlice } from './bookmarks-slice';
import { createFileSlice } from './file-slice';
import { createLinkSlice } from './link-slice';
import { createNavigationSlice } from './navigation-slice';
import { createPanesSlice } from './panes-slice';
import { createSearchSlice } from './search-slice';
import { createSelectionSlice } from './selection-slice';
import { createSettingsSlice } from './settings-slice';
import type { State } from './state';
import { createViewSlice } from './view-slice';

export const useStore = create<State>()((...api) => ({
  ...createFileSlice(...api),
  ...createSelectionSlice(...api),
  ...createNavigationSlice(...api),
  ...createPanesSlice(...api),
  ...createSettingsSlice(...api),
  ...createSearchSlice(...api),
  ...createBookmarksSlice(...api),
  ...createLinkSlice(...api),
  ...createViewSlice(...api),
}));

/** For event handlers, which want the state of the moment and no subscription. */
export const store = useStore.getState;
