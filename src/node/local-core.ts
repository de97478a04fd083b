/** The engine's host in Node. */
import { statSync } from 'node:fs';
import { finished } from '../bytes/lazy';
import { Refusal } from '../bytes/refusal';
import { type Case, openNamed } from '../engine';
import type { OpenFile } from '../engine/open-file';
import type { Core } from '../model/core';
import { LocalDisk } from './disk';
import { standardInput } from './standard-input';
import { systemPath } from './system-path';
import { temporaryFile } from './temporary-file';

/** A path, or bytes with a name. */
export type LocalInput = string | OpenFile;

export interface CoreOptions {
  readonly as?: string;
  readonly exe?: readonly LocalInput[];
  readonly sysroot?: string;
  readonly coreOnly?: boolean;
  readonly member?: string;
}

export interface LocalCase {
  readonly known: Case;
  readonly disk: LocalDisk;
  close(): void;
}

export const STANDARD_INPUT = '-';
const FOLDER_AS_BINARY = 'This is a folder. Name the files in it, or give it as the sysroot.';

/** Refuses one that is not there. */
export function isSysrootFolder(sysroot: string): boolean {
  const stats = statSync(systemPath(sysroot), { throwIfNoEntry: false });
  if (!stats) throw new Refusal(`${sysroot}: There is no such folder or image to use as the sysroot.`);
  return stats.isDirectory();
}

export function openLocalCase(input: LocalInput, options: CoreOptions = {}): LocalCase {
  const { as, exe = [], sysroot, coreOnly, member } = options;
  const [disk, spill] = [new LocalDisk(), temporaryFile()];
  const fileOf = (each: LocalInput, ifFolder?: string): OpenFile =>
    typeof each === 'string' ? disk.openNamed(each, ifFolder) : each;
  function close(): void {
    disk.closeAll();
    spill.close();
  }
  try {
    const isUnpacked = sysroot !== undefined && isSysrootFolder(sysroot);
    const image = sysroot === undefined || isUnpacked || coreOnly ? undefined : fileOf(sysroot);
    const companions = exe.map((each) => fileOf(each, FOLDER_AS_BINARY));
    const name = 'standard input';
    const file = input === STANDARD_INPUT ? { name, path: name, source: standardInput(spill) } : fileOf(input);
    const search = { disk, corePath: file.diskPath ?? STANDARD_INPUT, sysroot: isUnpacked ? sysroot : undefined };
    const host = { spill, maxLooks: Number.POSITIVE_INFINITY, search: coreOnly ? undefined : search };
    return { known: finished(openNamed(host, file, companions, { as, member, sysroot: image })), disk, close };
  } catch (error) {
    close();
    throw error;
  }
}

export function openLocalCore(path: string, options: CoreOptions = {}): Core {
  return openLocalCase(path, options).known.core;
}
