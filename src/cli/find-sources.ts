/** Looks on this machine for the sources that frames are in. */
import { basename, isAbsolute, join } from 'node:path';
import { Refusal } from '../bytes/refusal';
import type { Core } from '../model/core';
import { isSource } from '../worker/dropped-files';
import { sourcePathsOf } from '../worker/source-files';
import { regularFile } from './find-binaries';
import { type LocalFile, openLocalFile } from './local-file';

/** Each holds a descriptor. */
const MAX_SOURCES = 200;
/** Like `vector`, these have no extension. */
const STANDARD_HEADER = /\/include\/c\+\+\/[^/]+\/\w+$/;

/** A program can name any path, and a link can lead anywhere, so the file's real name must be a source's. */
function isServable(place: string): boolean {
  const real = regularFile(place);
  return real !== undefined && (isSource({ name: basename(real) }) || STANDARD_HEADER.test(real));
}

export function sourcesToServe(core: Core, sysroot?: string): LocalFile[] {
  const found = sourcePathsOf(core).flatMap((recordedPath) => {
    const places = sysroot !== undefined && isAbsolute(recordedPath) ? [join(sysroot, recordedPath)] : [];
    const place = [...places, recordedPath].find(isServable);
    return place === undefined ? [] : { place, recordedPath };
  });
  return found.slice(0, MAX_SOURCES).flatMap(({ place, recordedPath }) => {
    try {
      return { ...openLocalFile(place), recordedPath };
    } catch (error) {
      if (error instanceof Refusal) return [];
      throw error;
    }
  });
}
