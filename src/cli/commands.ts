import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { least } from '../bytes/sorted';
import { markdownReport } from '../report/markdown';
import { jsonReport } from '../report/report';
import { textReport } from '../report/text';
import { openLocalCore, openLocalFile } from './local-file';

const READ_CHUNK = 1n << 20n;

async function print(text: string): Promise<void> {
  if (!process.stdout.write(text)) await once(process.stdout, 'drain');
}

export async function report(
  path: string,
  options: { json?: boolean; markdown?: boolean; env?: boolean },
): Promise<void> {
  const write = options.json ? jsonReport : options.markdown ? markdownReport : textReport;
  await print(write(openLocalCore(path), { showEnvironment: options.env }));
}

export async function read(path: string, address: bigint, length: bigint): Promise<void> {
  const { memory } = openLocalCore(path);
  const end = address + length;
  // Checked first, so that the line is printed whole or not at all.
  memory.requireReadable(address, end);
  for (let at = address; at < end; at += READ_CHUNK) {
    await print(Buffer.from(memory.readAvailable(at, Number(least(READ_CHUNK, end - at)))).toString('hex'));
  }
  await print('\n');
}

export async function view(paths: readonly string[], options: { port: number; open: boolean }): Promise<void> {
  const files = paths.map(openLocalFile);
  const html = readFileSync(new URL('../coreloupe.html', import.meta.url), 'utf8');
  const { serve } = await import('./server');
  const address = await serve(html, files, options.port);
  await print(`${address}\n`);
  process.stderr.write('Serving to this machine only. Press Ctrl-C to stop.\n');
  if (options.open) await openBrowser(address);
}

async function openBrowser(address: string): Promise<void> {
  const advise = (): void => void process.stderr.write('No browser could be started: open that address yourself.\n');
  try {
    const { default: open } = await import('open');
    (await open(address)).once('error', advise).once('exit', (status) => status && advise());
  } catch {
    advise();
  }
}
