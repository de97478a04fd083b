/** The files that the server may send. The page cannot search, so it is offered all that the command found. */
import { closeSync, fstatSync, read, statSync } from 'node:fs';
import { basename } from 'node:path';
import { promisify } from 'node:util';
import { lazy } from '../bytes/lazy';
import { Refusal } from '../bytes/refusal';
import type { OpenFile } from '../engine/open-file';
import { frameSources } from '../engine/search/sources';
import { splitFilePlaces } from '../engine/search/split-files';
import type { LocalDisk } from '../node/disk';
import type { LocalCase } from '../node/local-core';
import { hasChanged, type LocalFile, openLocalFile, sourceOf } from '../node/local-file';
import { systemPath } from '../node/system-path';
import { splitFileIn } from '../symbols/split-files';
import type { ServedFile } from '../worker/files/served-file';

export interface Offer extends Pick<ServedFile, 'name' | 'size' | 'isFound' | 'recordedPath'> {
  isGone(): boolean;
  /** It may give fewer bytes. */
  read(offset: number, length: number): Promise<Uint8Array>;
}

const readAt = promisify(read);

export function localOffer(file: LocalFile): Offer {
  return {
    name: basename(file.path),
    size: file.size,
    isGone: () => hasChanged(file) || fstatSync(file.descriptor).nlink === 0,
    async read(offset, length) {
      const { buffer, bytesRead } = await readAt(file.descriptor, Buffer.alloc(length), 0, length, offset);
      return buffer.subarray(0, bytesRead);
    },
  };
}

export function sourceOffer({ name, source }: OpenFile): Offer {
  return { name, size: source.size, isGone: () => false, read: async (offset, length) => source.read(offset, length) };
}

function offerOf(file: OpenFile, disk: LocalDisk): Offer {
  const local = disk.localFileOf(file);
  return local ? { ...localOffer(local), name: file.name } : sourceOffer(file);
}

/** It is opened only when the page asks. A program can name any path, so what is not split DWARF is refused. */
function splitOffer(path: string): Offer {
  const opened = lazy((): Offer | undefined => {
    try {
      const file = openLocalFile(path);
      if (splitFileIn({ source: sourceOf(file) })) return localOffer(file);
      closeSync(file.descriptor);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
    }
    return undefined;
  });
  const { size } = statSync(systemPath(path));
  return {
    name: basename(path),
    size,
    isFound: true,
    isGone: () => opened()?.size !== size || opened()?.isGone() !== false,
    read: async (offset, length) => (await opened()?.read(offset, length)) ?? new Uint8Array(0),
  };
}

/** Of binaries, only those that match a module. What lies in a file that the page has, it finds by itself. */
export function foundOffers({ known, disk }: LocalCase, sysroot: string | undefined): Offer[] {
  const isNew = ({ origin, isFound }: OpenFile): boolean =>
    origin ? sysroot !== undefined && origin.diskPath === sysroot : isFound === true;
  const used = new Set(known.core.binaries?.flatMap(({ files }) => files));
  const binaries = known.binaries.filter((file) => used.has(file) && isNew(file));
  const splitPaths = new Set(splitFilePlaces(known).flatMap(({ paths }) => paths));
  const sources = frameSources(known).filter(isNew);
  return [
    ...binaries.map((file) => offerOf(file, disk)),
    ...[...splitPaths].map(splitOffer),
    ...sources.map((file) => ({ ...offerOf(file, disk), isFound: true, recordedPath: file.path })),
  ];
}
