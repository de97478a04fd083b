import { type ReactElement, useEffect } from 'react';
import { store, useStore } from '../../store';
import { Choice, Filter } from '../shared/controls';
import { ValuesToggle } from '../shared/ValuesToggle';
import { Results, Status } from './Results';
import { ScopeChoice } from './ScopeChoice';

const TYPING_DELAY = 250;

/** The filter is part of the search, so it finds strings beyond those that are listed. */
export function StringsTab(): ReactElement {
  const form = useStore((state) => state.forms.Strings);
  const { changeForm } = store();
  useEffect(() => {
    const shown = store().searches.Strings?.form;
    if (shown === form) return;
    const timer = setTimeout(() => store().search('Strings'), shown && shown.text !== form.text ? TYPING_DELAY : 0);
    return () => clearTimeout(timer);
  }, [form]);

  return (
    <>
      <div className="search-bar">
        <Filter label="Filter Strings" value={form.text} onChange={(text) => changeForm('Strings', { text })} />
        <Choice
          label="Shortest string"
          value={form.size ?? 4}
          choices={[4, 6, 8, 16, 32]}
          textOf={(size) => `${size} or longer`}
          onChange={(size) => changeForm('Strings', { size })}
        />
        <ScopeChoice tab="Strings" />
        <ValuesToggle />
        <Status tab="Strings" />
      </div>
      <Results tab="Strings" help="" />
    </>
  );
}
