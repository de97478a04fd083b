import type { ReactElement } from 'react';
import { store, useStore } from '../../store';

export function ValuesToggle(): ReactElement {
  const showEnvironment = useStore((state) => state.showEnvironment);
  return (
    <button
      type="button"
      className="text-button"
      title="Environment values can hold secrets"
      onClick={() => store().setPanes({ showEnvironment: !showEnvironment })}
    >
      {showEnvironment ? 'Hide values' : 'Show values'}
    </button>
  );
}
