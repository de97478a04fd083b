import { Combobox, ComboboxItem, ComboboxPopover, ComboboxProvider, useComboboxStore } from '@ariakit/react';
import type { KeyboardEvent, ReactElement } from 'react';
import { hex, inRadix } from '../../bytes/notation';
import { otherKindsFor, type SearchQuery } from '../../model/search';
import { store, useStore } from '../../store';
import { useAnswer, useCore, useStyle } from '../../store/hooks';
import type { Suggestion } from '../../worker/queries/suggestions';
import { OFFERS, searchFor } from '../search/actions';
import { Steps } from '../shared/Steps';
import { arrive } from './arrive';
import { GO_TO_ID } from './id';
import './goto.css';

type Offer = [kind: SearchQuery['kind'], text: string];

function searchesFor(text: string, exact: Suggestion | undefined): Offer[] {
  if (exact) return exact.place.space === 'memory' && !exact.frame ? [['pointer', hex(exact.place.position)]] : [];
  return text
    ? [...otherKindsFor(text).map((kind): Offer => [kind, text]), ['text', text.replace(/^"(.+)"$/, '$1')]]
    : [];
}

export function GoTo(): ReactElement {
  const { engine } = useCore();
  const style = useStyle();
  const text = useStore((state) => state.goToText);
  const thread = useStore((state) => state.thread);
  const frame = useStore((state) => state.frame);
  const combobox = useComboboxStore({ value: text, setValue: (goToText) => store().setPanes({ goToText }) });
  const listed = useAnswer('suggest', text, thread, frame, style);
  const { exact, error, others = [] } = listed?.value ?? {};
  const suggestions = exact ? [exact, ...others] : others;

  const searches = searchesFor(listed?.args[0].trim() ?? '', exact);

  function close(): void {
    combobox.hide();
    store().setPanes({ goToText: '' });
  }

  function go(suggestion: Suggestion): void {
    close();
    void arrive(suggestion);
  }

  function search([kind, wanted]: Offer): void {
    close();
    void searchFor(kind, wanted);
  }

  /** Asks afresh, as Enter can come before the list has caught up with the typing. */
  async function onKeyDown(event: KeyboardEvent<HTMLInputElement>): Promise<void> {
    const typed = event.currentTarget.value;
    if (event.key !== 'Enter' || combobox.getState().activeId || typed.trim() === '') return;
    try {
      const answer = await engine.ask('suggest', typed, thread, frame, style);
      const chosen = answer.exact ?? (answer.others.length === 1 ? answer.others[0] : undefined);
      if (chosen) go(chosen);
      else {
        combobox.show();
        // So that a second Enter takes the first offer.
        requestAnimationFrame(() => combobox.getState().value === typed && combobox.move(combobox.first()));
      }
    } catch (failure) {
      store().report('Cannot read the core', failure);
    }
  }

  return (
    <ComboboxProvider store={combobox}>
      <div className="go-to">
        <Combobox
          id={GO_TO_ID}
          aria-label="Go to an address, symbol, offset or register"
          placeholder="Go to address, symbol, file:line, or paste"
          spellCheck={false}
          onKeyDown={onKeyDown}
        />
        <kbd>G</kbd>
      </div>
      <ComboboxPopover className="popover places" aria-label="Places" gutter={4} unmountOnHide>
        {suggestions.map((suggestion, index) => (
          // biome-ignore lint/suspicious/noArrayIndexKey: two modules can have one name.
          <ComboboxItem key={index} className="suggestion" focusOnHover onClick={() => go(suggestion)}>
            <span className="mono clip">{suggestion.label}</span>
            <Steps steps={suggestion.steps} isPlain />
            <span className="mono dim push">
              {suggestion.place.space === 'file' && '@'}
              {inRadix(suggestion.place.position, style.radix)}
            </span>
          </ComboboxItem>
        ))}
        {suggestions.length === 0 && (
          <ComboboxItem disabled className="is-warning">
            {error ?? 'Type an address, or @ and a file offset.'}
          </ComboboxItem>
        )}
        {searches.map((offer) => (
          <ComboboxItem key={offer[0]} className="suggestion" focusOnHover onClick={() => search(offer)}>
            <span>{OFFERS[offer[0]]}</span>
            <span className="mono dim clip">{offer[1]}</span>
          </ComboboxItem>
        ))}
      </ComboboxPopover>
    </ComboboxProvider>
  );
}
