/** Built as a file of its own, since `open` loads much of Node that no other command needs. */
import open from 'open';

export async function openBrowser(address: string): Promise<void> {
  const advise = (): void => void process.stderr.write('No browser could be started: open that address yourself.\n');
  try {
    (await open(address)).once('error', advise).once('exit', (status) => status && advise());
  } catch {
    advise();
  }
}
