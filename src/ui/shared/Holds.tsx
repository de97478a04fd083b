import type { ReactElement } from 'react';

const MAX_NAMED = 3;

/** The variables in a register, or in a word of the stack. */
export function Holds({ names }: { readonly names: readonly string[] }): ReactElement | null {
  return names.length === 0 ? null : (
    <span className="mono is-text holds" title={`Holds ${names.join(', ')}`}>
      {names.slice(0, MAX_NAMED).join(', ')}
      {names.length > MAX_NAMED && ', …'}{' '}
    </span>
  );
}
