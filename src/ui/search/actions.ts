import { inRadix } from '../../bytes/notation';
import { store } from '../../store';
import type { SearchTab } from '../../store/search-slice';
import { rangeOf } from '../../store/selection-slice';
import { inspectSelection } from '../hex/jumps';

export const searchBoxId = (tab: SearchTab): string => `box-${tab}`;

export function focusSearch(): void {
  store().showPane('Search');
  // The box exists only once its tab is shown.
  requestAnimationFrame(() => (document.getElementById(searchBoxId('Search')) as HTMLInputElement | null)?.select());
}

export async function findPointersToSelection(): Promise<void> {
  const { core, selection, changeForm, search, showPane, report } = store();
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
  changeForm('Search', { kind: 'pointer', text, size: undefined, scope: { space: 'memory' }, region: undefined });
  showPane('Search');
  await search('Search');
}
