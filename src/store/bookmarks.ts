/** How a core's bookmarks are stored. A later version must still read what this one stored. */
import type { Bookmark } from '../model/bookmark';
import { rangeText, readRange } from './link';
import { entriesOf, parsed } from './storage';

const VERSION = 1;

export const bookmarksKey = (fingerprint: string): string => `coreloupe.bookmarks.${fingerprint}`;

export function readBookmarks(text: string | null): Bookmark[] {
  const { bookmarks } = Object.fromEntries(entriesOf(parsed(text)));
  return entriesOf(bookmarks).flatMap(([, entry]) => {
    const { at, note } = Object.fromEntries(entriesOf(entry));
    const range = readRange(String(at));
    return range ? { ...range, note: typeof note === 'string' ? note : '' } : [];
  });
}

export function writeBookmarks(bookmarks: readonly Bookmark[]): string {
  return JSON.stringify({
    version: VERSION,
    bookmarks: bookmarks.map((each) => ({ at: rangeText(each), note: each.note })),
  });
}

/** Two notes on one range are both kept: one may be a colleague's. */
export function mergedBookmarks(own: readonly Bookmark[], others: readonly Bookmark[]): Bookmark[] {
  const keyOf = (bookmark: Bookmark): string => `${rangeText(bookmark)}:${bookmark.note}`;
  const known = new Set(own.map(keyOf));
  return [...own, ...others.filter((bookmark) => !known.has(keyOf(bookmark)) && known.add(keyOf(bookmark)))];
}
