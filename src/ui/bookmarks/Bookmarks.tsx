import type { ReactElement } from 'react';
import { counted, inRadix } from '../../bytes/notation';
import { store, useStore } from '../../store';
import { useAnswer, useRadix } from '../../store/hooks';
import { IconButton } from '../shared/controls';
import { Link } from '../shared/Link';
import { Empty } from '../shared/Pane';
import { noteId } from './add-bookmark';
import './bookmarks.css';

const MAX_NOTE = 2000;

export function Bookmarks(): ReactElement {
  const radix = useRadix();
  const bookmarks = useStore((state) => state.bookmarks);
  const areUnsaved = useStore((state) => state.areBookmarksUnsaved);
  const places = bookmarks.map(({ space, start }) => ({ space, position: start }));
  const names = useAnswer('placeNames', places)?.value;
  const { setBookmarks } = store();
  if (bookmarks.length === 0)
    return (
      <Empty>
        Select bytes in Hex, and press B or Bookmark. Bookmarks are kept in this browser, and travel in the link and the
        Markdown report.
      </Empty>
    );
  return (
    <>
      {areUnsaved && (
        <p className="stack-notice is-warning">This browser would not store them. Copy the link to keep them.</p>
      )}
      <ul className="list bookmarks" aria-label="Bookmarks">
        {bookmarks.map((bookmark, index) => {
          const { space, start, end, note } = bookmark;
          const position = (space === 'file' ? '@' : '') + inRadix(start, radix);
          return (
            // biome-ignore lint/suspicious/noArrayIndexKey: one range can have two notes.
            <li key={index} className="row">
              <Link to={{ space, position: start }} length={Number(end - start)} className="mono is-data">
                {position}
              </Link>
              <span className="dim clip" title={names?.[index]}>
                {[counted(end - start, 'byte'), names?.[index]].filter(Boolean).join(' in ')}
              </span>
              <input
                id={noteId(index)}
                className="filter"
                aria-label={`Note on ${position}`}
                placeholder="Note"
                maxLength={MAX_NOTE}
                value={note}
                onChange={({ target }) => setBookmarks(bookmarks.with(index, { ...bookmark, note: target.value }))}
              />
              <IconButton
                icon="close"
                label={`Remove the bookmark on ${position}`}
                onClick={() => setBookmarks(bookmarks.toSpliced(index, 1))}
              />
            </li>
          );
        })}
      </ul>
    </>
  );
}
