/** Shows on a terminal how far a scan for names has come. */
import { byteSize } from '../bytes/notation';
import type { ScanListener } from '../model/debug-info';

const [QUIET_MS, PERIOD_MS] = [500, 100];
const CLEAR_LINE = '\r\x1b[K';

/** A short scan shows nothing, and a long one leaves nothing behind. */
export function scanProgress(
  terminal: () => Pick<NodeJS.WriteStream, 'isTTY' | 'write'>,
  now = Date.now,
): ScanListener {
  let due: number | undefined;
  let isShown = false;
  return (done, total) => {
    due ??= now() + QUIET_MS;
    if (done === total) {
      if (isShown) terminal().write(CLEAR_LINE);
      isShown = false;
    } else if (now() >= due && terminal().isTTY) {
      terminal().write(
        `${CLEAR_LINE}Looking for a name in the debug information: ${Math.floor((100 * done) / total)}% of ${byteSize(total)}`,
      );
      [due, isShown] = [now() + PERIOD_MS, true];
    }
  };
}
