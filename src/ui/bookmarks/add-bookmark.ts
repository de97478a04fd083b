import { store } from '../../store';
import { rangeText } from '../../store/link';
import { rangeOf } from '../../store/selection-slice';

export const noteId = (index: number): string => `note-${index}`;

/** Bookmarks the selection, unless it is already, and goes to its note. */
export function addBookmark(): void {
  const { core, selection, bookmarks, setBookmarks, showPane } = store();
  if (!core) return;
  const range = rangeOf(selection);
  const index = bookmarks.findIndex((each) => rangeText(each) === rangeText(range));
  if (index < 0) setBookmarks([...bookmarks, { ...range, note: '' }]);
  showPane('Bookmarks');
  requestAnimationFrame(() => document.getElementById(noteId(index < 0 ? bookmarks.length : index))?.focus());
}
