import { store } from '../../store';
import type { Engine } from '../../store/engine';

/** A page served over plain HTTP has no `navigator.clipboard`. */
function writeByCommand(text: string): void {
  const fill = (event: ClipboardEvent): void => {
    event.clipboardData?.setData('text/plain', text);
    event.preventDefault();
  };
  document.addEventListener('copy', fill);
  const isDone = document.execCommand('copy');
  document.removeEventListener('copy', fill);
  if (!isDone) throw new DOMException('The browser refused.', 'NotAllowedError');
}

/** WebKit lets a page write only during the click or the key press, so the clipboard is promised the text. */
async function writeClipboard(text: Promise<string> | string): Promise<void> {
  if (!isSecureContext) return writeByCommand(typeof text === 'string' ? text : await text);
  if (typeof text === 'string') return navigator.clipboard.writeText(text);
  const blob = text.then((made) => new Blob([made], { type: 'text/plain' }));
  // Why the text could not be made is told first, and the clipboard would hide it.
  await Promise.all([blob, navigator.clipboard.write([new ClipboardItem({ 'text/plain': blob })])]);
}

/** Call it straight from the event's handler. */
export async function copy(what: string, make: (engine: Engine) => Promise<string> | string): Promise<void> {
  const { core, setPanes, report } = store();
  if (!core) return;
  try {
    await writeClipboard(make(core.engine));
    setPanes({ confirmation: `Copied ${what}` });
  } catch (error) {
    report(
      `Cannot copy ${what}`,
      error instanceof DOMException ? 'The browser did not allow this page to use the clipboard.' : error,
    );
  }
}
