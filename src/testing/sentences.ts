import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { openLocalCore } from '../node/local-core';
import { reportOf } from './cores';
import { crasherPath, run } from './crash';

/** Runs a program until it dies, and gives the diagnosis with binaries, that of the core alone, and what it printed. */
export function died(built, options = {}) {
  const { path, folder, output } = run(built, { ...options, setUp: 'exec 2>stderr' });
  const diagnosis = (how) => reportOf(openLocalCore(path, how)).diagnosis;
  const printed = output + readFileSync(join(folder, 'stderr'), 'utf8');
  return { ...diagnosis(), alone: diagnosis({ coreOnly: true }), printed, path };
}

/** Like "libc.c:12", for the first line of a program in crashers/ that has this text. */
export function placeOf(name, text) {
  const lines = readFileSync(crasherPath(name), 'utf8').split('\n');
  return `${name.split('/').at(-1)}:${lines.findIndex((line) => line.includes(text)) + 1}`;
}
