import type { ReactElement } from 'react';
import { counted } from '../../bytes/notation';
import { otherKindsFor } from '../../model/search';
import { store, useStore } from '../../store';
import type { Search, SearchTab } from '../../store/search-slice';
import { Action } from '../shared/Link';
import { Empty } from '../shared/Pane';
import { OFFERS, searchFor } from './actions';
import { HitTable } from './HitTable';

const NOUNS: Readonly<Record<SearchTab, string>> = { Search: 'hit', Strings: 'string' };

function statusOf({ state, hits, registers, fraction }: Search, noun: string): string {
  const count = counted(hits.count + registers.length, noun);
  const percent = `${Math.floor(100 * fraction)}%`;
  return {
    running: count,
    done: count,
    failed: '',
    cancelled: `${count}, cancelled at ${percent}`,
    full: `Stopped at ${count}`,
  }[state];
}

/** The count, and while the search runs its progress and Cancel. */
export function Status({ tab }: { readonly tab: SearchTab }): ReactElement {
  const search = useStore((state) => state.searches[tab]);
  return (
    <>
      <span
        role="status"
        aria-busy={search?.state === 'running'}
        className={search?.state === 'full' ? 'is-warning' : 'dim'}
      >
        {search && statusOf(search, NOUNS[tab])}
      </span>
      {search?.state === 'running' && (
        <>
          <progress value={search.fraction} aria-label="Searched so far" />
          <button type="button" className="text-button" onClick={() => store().cancelSearch(tab)}>
            Cancel
          </button>
        </>
      )}
    </>
  );
}

export function Results({ tab, help }: { readonly tab: SearchTab; readonly help: string }): ReactElement {
  const search = useStore((state) => state.searches[tab]);
  if (!search) return <Empty>{help}</Empty>;
  const { hits, registers, state, error, form } = search;
  const offers = form.kind === 'text' ? otherKindsFor(form.text) : [];
  const nothing = form.kind === 'pointer' ? 'No register and no aligned word points there' : 'Nothing was found';
  const where = form.region ?? (form.scope.space === 'file' ? 'the file' : 'the memory that this core holds');
  return (
    <>
      {offers.length > 0 && (
        <p className="search-offers dim">
          This was taken as text.
          {offers.map((kind) => (
            <Action key={kind} className="is-data" onFollow={() => searchFor(kind, form.text, form)}>
              {OFFERS[kind]}
            </Action>
          ))}
        </p>
      )}
      {error && <p className="empty is-fault">{error}</p>}
      {hits.count + registers.length > 0 ? (
        <HitTable key={search.id} search={search} label={`${tab} results`} />
      ) : (
        state === 'done' && <Empty>{`${nothing} in ${where}.`}</Empty>
      )}
    </>
  );
}
