import type { ReactElement } from 'react';

/** A message, with the parts in backticks shown as code. */
export function Prose({ text }: { readonly text: string }): ReactElement {
  // biome-ignore lint/suspicious/noArrayIndexKey: the parts of a fixed text never move.
  return <>{text.split('`').map((part, index) => (index % 2 ? <code key={index}>{part}</code> : part))}</>;
}
