import type { ReactElement } from 'react';
import { store, useStore } from '../../store';
import { useAnswer } from '../../store/hooks';
import type { SearchForm, SearchTab } from '../../store/search-slice';
import { Choice } from '../shared/controls';

type Scope = Pick<SearchForm, 'scope' | 'region'>;

const keyOf = ({ scope }: Scope): string => `${scope.space} ${scope.start ?? 'all'}`;

/** All memory, the file, the region that is being searched, or the one that the cursor is in. */
export function ScopeChoice({
  tab,
  onChange,
}: {
  readonly tab: SearchTab;
  readonly onChange?: () => void;
}): ReactElement {
  const { scope, region } = useStore((state) => state.forms[tab]);
  const { space, cursor } = useStore((state) => state.selection);
  const atCursor = useAnswer('regionAt', { space, position: cursor })?.value;
  const scopes: Scope[] = [
    { scope: { space: 'memory' }, region: undefined },
    { scope: { space: 'file' }, region: undefined },
    { scope, region },
    ...(atCursor
      ? [{ scope: { space: atCursor.space, start: atCursor.start, end: atCursor.end }, region: atCursor.name }]
      : []),
  ];
  const byKey = new Map(scopes.map((each) => [keyOf(each), each]));
  function choose(key: string): void {
    store().changeForm(tab, byKey.get(key) ?? {});
    onChange?.();
  }
  return (
    <Choice
      label="Where to look"
      value={keyOf({ scope })}
      choices={[...byKey.keys()]}
      textOf={(key) => `in ${byKey.get(key)?.region ?? (key.startsWith('file') ? 'the file' : 'all memory')}`}
      onChange={choose}
    />
  );
}
