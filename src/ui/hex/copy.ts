import { counted, hexBytes } from '../../bytes/notation';
import { decodeText, printable } from '../../bytes/text';
import { store } from '../../store';
import { rangeOf } from '../../store/selection-slice';
import { copy } from '../shared/clipboard';

/** Lines and tabs are kept. Other controls are escaped, as the text may be pasted into a terminal. */
function asText(bytes: Uint8Array): string {
  return decodeText(bytes).replace(/[^\n\t]+/g, printable);
}

export function copySelection(form: 'hex' | 'text'): Promise<void> {
  const range = rangeOf(store().selection);
  return copy(`${counted(range.end - range.start, 'byte')} as ${form}`, async (engine) => {
    const bytes = await engine.ask('bytes', range);
    return form === 'hex' ? hexBytes(bytes, ' ') : asText(bytes);
  });
}
