/** Written without `process.stdout`, which loads Node's sockets when it is a pipe. */
import { fstatSync, writeSync } from 'node:fs';
import { lazy } from '../bytes/lazy';
import { messageOf, Refusal } from '../bytes/refusal';
import { errorCode, whenReady } from '../node/local-file';

/** A Windows console does not take UTF-8. */
const isConsole = lazy(() => process.platform === 'win32' && fstatSync(1).isCharacterDevice());

export function print(text: string): void {
  if (isConsole()) return void process.stdout.write(text);
  const bytes = Buffer.from(text);
  try {
    for (let done = 0; done < bytes.length; ) done += whenReady(() => writeSync(1, bytes, done));
  } catch (error) {
    // A reader such as head may stop early.
    if (errorCode(error) === 'EPIPE') process.exit();
    throw new Refusal(`Cannot write the output: ${messageOf(error)}`);
  }
}
