import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { Refusal } from '../bytes/refusal';
import { least } from '../bytes/sorted';
import { coreTitle } from '../model/core';
import { REPORT_WRITERS } from '../report';
import { type CoreOptions, openLocalCore, openLocalFile } from './local-file';
import { writePieces } from './output-file';

const READ_CHUNK = 1n << 20n;

async function print(text: string): Promise<void> {
  if (!process.stdout.write(text)) await once(process.stdout, 'drain');
}

export async function report(
  path: string,
  options: CoreOptions & { json?: boolean; markdown?: boolean; env?: boolean },
): Promise<void> {
  const write = REPORT_WRITERS[options.json ? 'json' : options.markdown ? 'markdown' : 'text'];
  await print(write(openLocalCore(path, options), { showEnvironment: options.env }));
}

export function convert(path: string, options: CoreOptions & { to: string; output: string }): void {
  const core = openLocalCore(path, options);
  const conversion = core.conversions?.find(({ name }) => name === options.to);
  if (!conversion) throw new Refusal(`${path}: This file (${coreTitle(core)}) cannot be converted to ${options.to}.`);
  writePieces(options.output, conversion.pieces(), core.source, path);
  process.stderr.write(`Wrote ${options.output}. ${conversion.loses}\n`);
}

export async function read(path: string, address: bigint, length: bigint, options: CoreOptions): Promise<void> {
  const { memory } = openLocalCore(path, options);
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
