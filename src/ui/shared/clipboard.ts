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
  await Promise.all([blob, navigator.clipboard.write([new ClipboardItem({ 'text/plain': blob })])]);
}

/** Where the clipboard takes no promise, a second click can hand it the finished text. */
function offerAgain(what: string, text: string): void {
  function act(): void {
    store().dismissProblem();
    void copy(what, () => text);
  }
  store().showProblem({
    title: `Cannot copy ${what} yet`,
    message: 'The browser wants another click before this page may use the clipboard.',
    remedy: { label: 'Copy now', act },
  });
}

/** Call it straight from the event's handler. */
export async function copy(what: string, make: (engine: Engine) => Promise<string> | string): Promise<void> {
  const { core, setPanes, report } = store();
  if (!core) return;
  try {
    const text = make(core.engine);
    const isWritten = await writeClipboard(text).then(
      () => true,
      () => false,
    );
    if (isWritten) setPanes({ confirmation: `Copied ${what}` });
    else if (typeof text !== 'string') offerAgain(what, await text);
    else report(`Cannot copy ${what}`, 'The browser did not allow this page to use the clipboard.');
  } catch (error) {
    report(`Cannot copy ${what}`, error);
  }
}
