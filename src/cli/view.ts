/** Serves the page with the named files, and those that they lead to. */
import { readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { Refusal } from '../bytes/refusal';
import { printable } from '../bytes/text';
import { isSource } from '../engine/sorting';
import { type CoreOptions, isSysrootFolder, openLocalCase } from '../node/local-core';
import { openLocalFile } from '../node/local-file';
import { foundOffers, localOffer, type Offer } from './offers';
import type { CallOptions } from './open';
import { relayFor } from './relay';
import { serve } from './server';
import { print } from './standard-output';

/** For the first core among `paths`. */
function foundFor(paths: readonly string[], options: CoreOptions): Offer[] {
  for (const path of options.coreOnly ? [] : paths) {
    try {
      const others = paths.filter((other) => other !== path && !isSource({ name: other }));
      const local = openLocalCase(path, { ...options, exe: others });
      for (const { code, message } of local.known.core.warnings) {
        const isOfFound = !others.some((other) => message.startsWith(basename(other)));
        if (code === 'binary-mismatch' && isOfFound) process.stderr.write(`${printable(message)}\n`);
      }
      return foundOffers(local, options.sysroot);
    } catch (error) {
      // The page says what is wrong with a file that is no core. It is not shown the sysroot.
      if (!(error instanceof Refusal) || error.message.startsWith(`${options.sysroot}: `)) throw error;
    }
  }
  return [];
}

export async function view(
  named: readonly string[],
  options: CallOptions & { exe?: string[]; port: number; open: boolean },
): Promise<void> {
  if (options.sysroot !== undefined) isSysrootFolder(options.sysroot);
  const paths = [...named, ...(options.exe ?? [])];
  const offers = [...paths.map((path) => localOffer(openLocalFile(path))), ...foundFor(paths, options)];
  const html = readFileSync(join(__dirname, '../coreloupe.html'), 'utf8');
  const address = await serve(html, offers, options.port, options.debuginfod && relayFor(options.debuginfod));
  print(`${address}\n`);
  process.stderr.write('Serving to this machine only. Press Ctrl-C to stop.\n');
  if (options.open) await (await import('./browser')).openBrowser(address);
}
