import type { FormEvent, ReactElement } from 'react';
import { isFloat, SEARCH_KINDS } from '../../model/search';
import { store, useStore } from '../../store';
import { useCore } from '../../store/hooks';
import type { SearchForm } from '../../store/search-slice';
import { Choice } from '../shared/controls';
import { searchBoxId } from './actions';
import { Results, Status } from './Results';
import { ScopeChoice } from './ScopeChoice';
import './search.css';

const KINDS: Readonly<Record<SearchForm['kind'], readonly [title: string, example: string, help: string]>> = {
  text: ['text', 'Text to find', 'Finds text in UTF-8 and in UTF-16.'],
  hex: ['hex bytes', '48 8b ?? 1?', 'Finds bytes in this order. ? stands for any digit.'],
  regex: ['expression', 'user-\\d+', 'A JavaScript regular expression, in which each byte is one character.'],
  number: [
    'number',
    '0xdeadbeef, -1 or 2.5',
    "Finds an integer or a float in the core's byte order, at any alignment.",
  ],
  pointer: [
    'pointer to',
    '0x1000, &order or $sp..$sp+64',
    'Finds the registers and aligned words that point at an address, or into a range. It takes the addresses, names and expressions that Go to does.',
  ],
  strings: ['', '', ''],
};

export function SearchTab(): ReactElement {
  const { wordSize } = useCore().info;
  const { kind, text, ignoresCase, size } = useStore((state) => state.forms.Search);
  const hasRun = useStore((state) => state.searches.Search !== undefined);
  const change = (changes: Partial<SearchForm>): void => store().changeForm('Search', changes);
  const searchAgain = (): unknown => hasRun && text !== '' && store().search('Search');
  const [, example, help] = KINDS[kind];

  function submit(event: FormEvent): void {
    event.preventDefault();
    void store().search('Search');
  }
  function refine(changes: Partial<SearchForm>): void {
    change(changes);
    searchAgain();
  }

  return (
    <>
      <form className="search-bar" onSubmit={submit}>
        <Choice
          label="What to find"
          value={kind}
          choices={SEARCH_KINDS}
          textOf={(each) => KINDS[each][0]}
          onChange={(each) => change({ kind: each, size: undefined })}
        />
        <input
          id={searchBoxId('Search')}
          className="filter mono"
          type="search"
          aria-label="Search for"
          placeholder={example}
          spellCheck={false}
          autoComplete="off"
          value={text}
          onChange={({ target }) => change({ text: target.value })}
        />
        {(kind === 'text' || kind === 'regex') && (
          <button
            type="button"
            className="text-button toggle"
            aria-label="Match case"
            title="Match case"
            aria-pressed={!ignoresCase}
            onClick={() => refine({ ignoresCase: !ignoresCase })}
          >
            Aa
          </button>
        )}
        {kind === 'number' && (
          <Choice
            label="Width"
            value={size ?? (isFloat(text) ? 0 : wordSize)}
            choices={isFloat(text) && (size ?? 4) >= 4 ? [0, 4, 8] : [1, 2, 4, 8]}
            textOf={(bytes) => (bytes ? `${8 * bytes} bits` : '32 or 64 bits')}
            onChange={(bytes) => refine({ size: bytes || undefined })}
          />
        )}
        <ScopeChoice tab="Search" onChange={searchAgain} />
        <button type="submit" className="text-button">
          Find
        </button>
        <Status tab="Search" />
      </form>
      <Results tab="Search" help={`${help} Press Enter to search.`} />
    </>
  );
}
