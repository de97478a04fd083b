/** Which files go into a pack, and where. */

import { baseName } from '../../bytes/text';
import { resolvedWithin } from '../../bytes/trees/paths';
import type { NamedFile } from '../../model/binary';
import { binaryAt, type Core, pathOnDisk } from '../../model/core';
import { readExecutables } from '../../symbols/executables';
import { isUnopenedSplit, splitFileIn } from '../../symbols/split-files';
import type { Case } from '..';
import type { OpenFile } from '../open-file';
import { debugPathOf } from '../search/binaries';
import { openSplitFile, splitFilePlaces } from '../search/split-files';

/** A file that need not be open until it is written. */
export interface Content extends Pick<OpenFile, 'name' | 'isFound'> {
  /** Where it would best lie. */
  readonly place: string;
  readonly size: number;
  open(): NamedFile | undefined;
}

/** A path from a core or a debug file, which cannot now lead out of the folder on any system. */
export function under(folder: string, path: string): string {
  const plain = path.replaceAll('\\', '/').replace(/[:\p{Cc}]/gu, '_');
  return `${folder}/${resolvedWithin(plain) || 'file'}`;
}

export function contentOf(file: NamedFile, place: string): Content {
  return { name: file.name, isFound: file.isFound, place, size: file.source.size, open: () => file };
}

/** As on the crashed machine, as far as that is known. */
function placeOf(file: NamedFile, modulePath: string | undefined): string {
  const [executable] = isUnopenedSplit(file) ? [] : readExecutables(file.source);
  const { family, buildId, isDebugOnly, loads } = executable ?? {};
  if (family === 'elf' && buildId && (isDebugOnly || !loads?.length)) return under('sysroot', debugPathOf(buildId));
  const isModule = executable && family !== 'breakpad' && !isDebugOnly && modulePath?.startsWith('/');
  return isModule && modulePath ? under('sysroot', modulePath) : under('files', baseName(file.name));
}

function usedFiles(core: Core): Content[] {
  const paths = new Map(core.modules.map((module) => [binaryAt(core, module.start), pathOnDisk(module)]));
  const seen = new Set<NamedFile>();
  return (core.binaries ?? []).flatMap((binary) =>
    binary.files
      .filter((file) => !seen.has(file) && seen.add(file))
      .map((file) => contentOf(file, placeOf(file, paths.get(binary)))),
  );
}

/** There can be thousands, so none is held. */
function splitFilesOnDisk(known: Case): Content[] {
  const disk = known.host.search?.disk;
  if (!disk) return [];
  return splitFilePlaces(known).flatMap(({ id, paths }) => {
    for (const path of paths) {
      const [file] = openSplitFile(disk, path);
      const isOwn = file && splitFileIn(file)?.has(id);
      if (file) disk.close(file);
      if (isOwn) return { ...contentOf(file, under('files', file.name)), open: openerOf(disk, path) };
    }
    return [];
  });
}

function openerOf(...at: Parameters<typeof openSplitFile>): Content['open'] {
  return () => openSplitFile(...at)[0];
}

export function binariesToPack(known: Case): Content[] {
  return [...usedFiles(known.core), ...splitFilesOnDisk(known)];
}
