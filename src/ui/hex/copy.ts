import { counted, hexBytes } from '../../bytes/notation';
import { decodeText, printable } from '../../bytes/text';
import { store } from '../../store';
import { rangeOf } from '../../store/selection-slice';

/** Lines and tabs are kept. Other controls are escaped, as the text may be pasted into a terminal. */
function asText(bytes: Uint8Array): string {
  return decodeText(bytes).replace(/[^\n\t]+/g, printable);
}

/** A page served over plain HTTP has no `navigator.clipboard`. */
async function writeClipboard(text: string): Promise<void> {
  if (isSecureContext) return navigator.clipboard.writeText(text);
  const fill = (event: ClipboardEvent): void => {
    event.clipboardData?.setData('text/plain', text);
    event.preventDefault();
  };
  document.addEventListener('copy', fill, { once: true });
  if (!document.execCommand('copy')) throw new DOMException('The browser refused.', 'NotAllowedError');
}

export async function copySelection(form: 'hex' | 'text'): Promise<void> {
  const { core, selection, setPanes, report } = store();
  if (!core) return;
  try {
    const bytes = await core.engine.ask('bytes', rangeOf(selection));
    await writeClipboard(form === 'hex' ? hexBytes(bytes, ' ') : asText(bytes));
    setPanes({ confirmation: `Copied ${counted(bytes.length, 'byte')} as ${form}` });
  } catch (error) {
    report(
      'Cannot copy these bytes',
      error instanceof DOMException ? 'The browser did not allow this page to use the clipboard.' : error,
    );
  }
}
