import type { StateCreator } from 'zustand';
import type { BookmarksSlice } from './bookmarks-slice';
import type { FileSlice } from './file-slice';
import type { LinkSlice } from './link-slice';
import type { NavigationSlice } from './navigation-slice';
import type { PanesSlice } from './panes-slice';
import type { SearchSlice } from './search-slice';
import type { SelectionSlice } from './selection-slice';
import type { SettingsSlice } from './settings-slice';
import type { ViewSlice } from './view-slice';

export type State = FileSlice &
  SelectionSlice &
  NavigationSlice &
  PanesSlice &
  SettingsSlice &
  SearchSlice &
  BookmarksSlice &
  LinkSlice &
  ViewSlice;

export type Slice<Part> = StateCreator<State, [], [], Part>;
