/** Shows on a terminal how far long work has come. */
import { byteSize } from '../bytes/notation';
import type { ScanListener } from '../model/debug-info';

const [QUIET_MS, PERIOD_MS] = [500, 100];
const CLEAR_LINE = '\r\x1b[K';

type Terminal = () => Pick<NodeJS.WriteStream, 'isTTY' | 'write'>;

/** Short work shows nothing, and long work leaves nothing behind. */
export function progressLine(terminal: Terminal, now = Date.now): { show(text: () => string): void; clear(): void } {
  let due: number | undefined;
  let isShown = false;
  return {
    show(text) {
      due ??= now() + QUIET_MS;
      if (now() < due || !terminal().isTTY) return;
      terminal().write(CLEAR_LINE + text());
      [due, isShown] = [now() + PERIOD_MS, true];
    },
    clear() {
      due ??= now() + QUIET_MS;
      if (isShown) terminal().write(CLEAR_LINE);
      isShown = false;
    },
  };
}

export function scanProgress(terminal: Terminal, now = Date.now): ScanListener {
  const { show, clear } = progressLine(terminal, now);
  return (done, total) =>
    done === total
      ? clear()
      : show(
          () =>
            `Looking for a name in the debug information: ${Math.floor((100 * done) / total)}% of ${byteSize(total)}`,
        );
}
