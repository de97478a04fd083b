import { store } from '../../store';
import type { Engine } from '../../store/engine';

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

export async function copy(what: string, make: (engine: Engine) => Promise<string> | string): Promise<void> {
  const { core, setPanes, report } = store();
  if (!core) return;
  try {
    await writeClipboard(await make(core.engine));
    setPanes({ confirmation: `Copied ${what}` });
  } catch (error) {
    report(
      `Cannot copy ${what}`,
      error instanceof DOMException ? 'The browser did not allow this page to use the clipboard.' : error,
    );
  }
}
