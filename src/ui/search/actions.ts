import { inRadix } from '../../bytes/notation';
import type { SearchQuery } from '../../model/search';
import { store } from '../../store';
import type { SearchForm, SearchTab } from '../../store/search-slice';
import { rangeOf } from '../../store/selection-slice';
import { inspectSelection } from '../hex/jumps';

export const searchBoxId = (tab: SearchTab): string => `box-${tab}`;

export function focusSearch(): void {
  store().showPane('Search');
  // The box exists only once its tab is shown.
  requestAnimationFrame(() => (document.getElementById(searchBoxId('Search')) as HTMLInputElement | null)?.select());
}

export const OFFERS: Readonly<Partial<Record<SearchQuery['kind'], string>>> = {
  text: 'Search for this text',
  hex: 'Search for these bytes',
  number: 'Search for this number',
  pointer: 'Find pointers to it',
};

/** In all of memory, unless told where. */
export function searchFor(
  kind: SearchQuery['kind'],
  text: string,
  where: Pick<SearchForm, 'scope' | 'region'> = { scope: { space: 'memory' } },
): Promise<void> {
  store().changeForm('Search', { kind, text, size: undefined, scope: where.scope, region: where.region });
  store().showPane('Search');
  return store().search('Search');
}

export async function findPointersToSelection(): Promise<void> {
  const { core, selection, report } = store();
  if (!core) return;
  const { space, start: position, end } = rangeOf(selection);
  const start = space === 'file' ? (await inspectSelection())?.twin?.position : position;
  if (start === undefined)
    return report(
      'Nothing can point here',
      "These bytes are part of the file's own structure, and had no address in the process.",
    );
  const ends = end - position > 1n ? [start, start + end - position] : [start];
  const text = ends.map((each) => inRadix(each, core.info.radix)).join('..');
  await searchFor('pointer', text);
}
