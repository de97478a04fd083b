import type { Bookmark } from '../model/bookmark';
import { bookmarksKey, readBookmarks, writeBookmarks } from './bookmarks';
import type { Slice } from './state';
import { tryStorage } from './storage';

export interface BookmarksSlice {
  readonly bookmarks: readonly Bookmark[];
  /** Set when the browser would not store them. */
  readonly areBookmarksUnsaved: boolean;
  loadBookmarks(): void;
  setBookmarks(bookmarks: readonly Bookmark[]): void;
}

export const createBookmarksSlice: Slice<BookmarksSlice> = (set, get) => {
  const key = (): string => bookmarksKey(get().core?.info.fingerprint ?? '');
  return {
    bookmarks: [],
    areBookmarksUnsaved: false,

    loadBookmarks: () =>
      set({ bookmarks: readBookmarks(tryStorage((storage) => storage.getItem(key()))), areBookmarksUnsaved: false }),

    setBookmarks(bookmarks) {
      const outcome = tryStorage((storage) =>
        bookmarks.length > 0 ? storage.setItem(key(), writeBookmarks(bookmarks)) : storage.removeItem(key()),
      );
      set({ bookmarks, areBookmarksUnsaved: outcome === null });
    },
  };
};
