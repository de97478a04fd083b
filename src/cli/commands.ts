import { readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { slimHolds, slimPieces } from '../analysis/slim';
import { byteSize } from '../bytes/notation';
import { Refusal } from '../bytes/refusal';
import { least } from '../bytes/sorted';
import { printable } from '../bytes/text';
import { coreTitle } from '../model/core';
import { reportChunks } from '../report';
import { isSource } from '../worker/dropped-files';
import { sourcesToServe } from './find-sources';
import { splitFilesToServe } from './find-split-files';
import { type CoreOptions, checkSysroot, openLocalCore, openWithBinaries } from './local-core';
import { type LocalFile, openLocalFile } from './local-file';
import { writePieces } from './output-file';
import { serve } from './server';
import { print } from './standard-output';

const READ_CHUNK = 1n << 20n;

export function report(
  path: string,
  options: CoreOptions & { json?: boolean; markdown?: boolean; env?: boolean; variables?: boolean },
): void {
  const kind = options.json ? 'json' : options.markdown ? 'markdown' : 'text';
  const wanted = { showEnvironment: options.env, variables: options.variables };
  for (const chunk of reportChunks(openLocalCore(path, options), kind, wanted)) print(chunk);
}

export function convert(path: string, options: CoreOptions & { to: string; output: string }): void {
  const core = openLocalCore(path, { ...options, coreOnly: true });
  const conversion = core.conversions?.find(({ name }) => name === options.to);
  if (!conversion) throw new Refusal(`${path}: This file (${coreTitle(core)}) cannot be converted to ${options.to}.`);
  writePieces(options.output, conversion.pieces(), core.source, path);
  process.stderr.write(`Wrote ${options.output}. ${conversion.loses}\n`);
}

export function slim(path: string, options: CoreOptions & { output: string }): void {
  const core = openLocalCore(path, options);
  const pieces = slimPieces(core);
  writePieces(options.output, pieces, core.source, path);
  const size = pieces.reduce((total, piece) => total + (piece instanceof Uint8Array ? piece.length : piece.size), 0);
  process.stderr.write(
    `Wrote ${options.output}: ${byteSize(size)} of ${byteSize(core.source.size)}. ${slimHolds(core)}\n`,
  );
}

export function read(path: string, address: bigint, length: bigint, options: CoreOptions): void {
  const { memory } = openLocalCore(path, options);
  const end = address + length;
  // Checked first, so that the line is printed whole or not at all.
  memory.requireReadable(address, end);
  for (let at = address; at < end; at += READ_CHUNK) {
    print(Buffer.from(memory.readAvailable(at, Number(least(READ_CHUNK, end - at)))).toString('hex'));
  }
  print('\n');
}

/** Of the files that the first core among `paths` leads to, only those that match one of its modules. */
function foundFor(paths: readonly string[], options: CoreOptions): LocalFile[] {
  for (const path of options.coreOnly ? [] : paths) {
    try {
      const others = paths.filter((other) => other !== path && !isSource({ name: other }));
      const { core, binaries } = openWithBinaries(path, { ...options, exe: others });
      for (const { code, message } of core.warnings) {
        const isOfFound = !others.some((other) => message.startsWith(basename(other)));
        if (code === 'binary-mismatch' && isOfFound) process.stderr.write(`${printable(message)}\n`);
      }
      const used = new Set(core.binaries?.flatMap(({ files }) => files));
      const found = binaries.filter((binary) => binary.isFound && used.has(binary)).flatMap(({ file }) => file ?? []);
      return [
        ...found,
        ...splitFilesToServe(core, binaries, path, options.sysroot),
        ...sourcesToServe(core, options.sysroot),
      ];
    } catch (error) {
      // The page says what is wrong with a file that is no core.
      if (!(error instanceof Refusal)) throw error;
    }
  }
  return [];
}

export async function view(
  named: readonly string[],
  options: CoreOptions & { port: number; open: boolean },
): Promise<void> {
  checkSysroot(options);
  const paths = [...named, ...(options.exe ?? [])];
  const files = [...paths.map(openLocalFile), ...foundFor(paths, options)];
  const html = readFileSync(join(__dirname, '../coreloupe.html'), 'utf8');
  const address = await serve(html, files, options.port);
  print(`${address}\n`);
  process.stderr.write('Serving to this machine only. Press Ctrl-C to stop.\n');
  if (options.open) await (await import('./browser')).openBrowser(address);
}
