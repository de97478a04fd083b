import type { ReactElement } from 'react';
import { focusPane } from '../shared/focus-pane';
import { useChecklist } from './checklist';

export function FilesButton(): ReactElement {
  const rows = useChecklist() ?? [];
  const present = rows.filter(({ state }) => state === 'present').length;
  const wanted = rows.filter(({ state }) => state === 'wanted' || state === 'edited').map(({ name }) => name);
  const total = present + wanted.length;
  return (
    <button
      type="button"
      className="button"
      title={wanted.length > 0 ? `Would help: ${wanted.join(', ')}` : 'The files that these frames use'}
      onClick={() => focusPane('Files')}
    >
      Files
      {total > 0 && (
        <span className={wanted.length > 0 ? 'is-warning' : 'is-stack'}>
          &nbsp;{present} of {total}
        </span>
      )}
    </button>
  );
}
