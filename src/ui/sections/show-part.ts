import { store } from '../../store';
import { selectionOf } from '../../store/selection-slice';
import type { NamedPart } from '../../worker/queries/file/section-index';

/** Selects a field's bytes, or a section's first. */
export function showPart({ offset, size, sectionKey, fieldKey }: Omit<NamedPart, 'name'>): void {
  const start = BigInt(offset);
  const selection = selectionOf({ space: 'file', start, end: start + BigInt(fieldKey ? size : 1) });
  store().setFocus({ selection, sectionKey, fieldKey });
}
