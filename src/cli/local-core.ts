import { statSync } from 'node:fs';
import { basename } from 'node:path';
import { Refusal } from '../bytes/refusal';
import { openCore } from '../formats';
import type { Core } from '../model/core';
import { withBinaries } from '../symbols';
import { findBinaries, type LocalBinary, localBinary } from './find-binaries';
import { openLocalFile, sourceOf } from './local-file';

export interface CoreOptions {
  readonly as?: string;
  readonly exe?: readonly string[];
  readonly sysroot?: string;
  readonly coreOnly?: boolean;
}

export function checkSysroot({ sysroot }: CoreOptions): void {
  if (sysroot !== undefined && !statSync(sysroot, { throwIfNoEntry: false })?.isDirectory())
    throw new Refusal(`${sysroot}: There is no such folder to use as the sysroot.`);
}

/** `binaries` are all that were tried. Each of the core's own lists the ones that it uses. */
export function openWithBinaries(path: string, options: CoreOptions): { core: Core; binaries: LocalBinary[] } {
  const { as, exe = [], sysroot, coreOnly } = options;
  const source = sourceOf(openLocalFile(path));
  checkSysroot(options);
  const given = exe.map((each) => localBinary(each));
  try {
    const bare = openCore(source, { fileName: basename(path), as });
    const binaries = coreOnly ? given : findBinaries(bare, path, given, sysroot);
    return { core: withBinaries(bare, binaries), binaries };
  } catch (error) {
    throw error instanceof Refusal ? new Refusal(`${path}: ${error.message}`) : error;
  }
}

export function openLocalCore(path: string, options: CoreOptions = {}): Core {
  return openWithBinaries(path, options).core;
}
