import { Combobox, ComboboxItem, ComboboxPopover, ComboboxProvider, useComboboxStore } from '@ariakit/react';
import type { KeyboardEvent, ReactElement } from 'react';
import { inRadix } from '../../bytes/notation';
import { store, useStore } from '../../store';
import { useAnswer, useCore, useStyle } from '../../store/hooks';
import type { Suggestion } from '../../worker/protocol';
import { Steps } from '../shared/Steps';
import { GO_TO_ID } from './id';
import './goto.css';

export function GoTo(): ReactElement {
  const { engine } = useCore();
  const style = useStyle();
  const text = useStore((state) => state.goToText);
  const thread = useStore((state) => state.thread);
  const frame = useStore((state) => state.frame);
  const combobox = useComboboxStore({ value: text, setValue: (goToText) => store().setPanes({ goToText }) });
  const { exact, error, others = [] } = useAnswer('suggest', text, thread, frame, style)?.value ?? {};
  const suggestions = exact ? [exact, ...others] : others;

  function go({ place }: Suggestion): void {
    combobox.hide();
    store().setPanes({ goToText: '' });
    store().goTo(place);
    document.querySelector<HTMLElement>('[aria-label="Hex"] [role="grid"]')?.focus();
  }

  /** Asks afresh, as Enter can come before the list has caught up with the typing. */
  async function onKeyDown(event: KeyboardEvent<HTMLInputElement>): Promise<void> {
    const typed = event.currentTarget.value;
    if (event.key !== 'Enter' || combobox.getState().activeId || typed.trim() === '') return;
    try {
      const answer = await engine.ask('suggest', typed, thread, frame, style);
      const chosen = answer.exact ?? (answer.others.length === 1 ? answer.others[0] : undefined);
      if (chosen) go(chosen);
      else combobox.show();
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
          placeholder="Go to address, symbol, @offset or $sp+8"
          spellCheck={false}
          onKeyDown={onKeyDown}
        />
        <kbd>G</kbd>
      </div>
      <ComboboxPopover className="popover" aria-label="Places" gutter={4} sameWidth unmountOnHide>
        {suggestions.map((suggestion, index) => (
          // biome-ignore lint/suspicious/noArrayIndexKey: two modules can have one name.
          <ComboboxItem key={index} className="suggestion" focusOnHover onClick={() => go(suggestion)}>
            <span className="mono clip">{suggestion.label}</span>
            <Steps steps={suggestion.steps} isPlain />
            <span className="mono dim push">{inRadix(suggestion.place.position, style.radix)}</span>
          </ComboboxItem>
        ))}
        {suggestions.length === 0 && (
          <ComboboxItem disabled className="is-warning">
            {error ?? 'Type an address, or @ and a file offset.'}
          </ComboboxItem>
        )}
      </ComboboxPopover>
    </ComboboxProvider>
  );
}
