/** Looks on this machine for a core's program, libraries and debug files. */
import { closeSync, realpathSync, statSync } from 'node:fs';
import { basename, dirname, isAbsolute, join, resolve } from 'node:path';
import { baseName, decodeText } from '../bytes/text';
import type { NamedFile } from '../model/binary';
import { type Core, type Module, pathOnDisk } from '../model/core';
import { debugIdOf } from '../model/fit-by-id';
import { readExecutables } from '../symbols/executables';
import { matchFiles } from '../symbols/matching';
import { splitFileIn } from '../symbols/split-files';
import { type LocalFile, openLocalFile, sourceOf } from './local-file';
import { systemPath } from './system-path';

export interface LocalBinary extends NamedFile {
  /** Missing for a member of an archive. */
  readonly file?: LocalFile;
}

export const DEBUG_FOLDER = '/usr/lib/debug';
/** A binary leads to its debug file, and that to the file that dwz made. */
const LINK_DEPTH = 2;

export function localBinary(path: string, isFound = false): LocalBinary & { readonly file: LocalFile } {
  const file = openLocalFile(path);
  return { name: basename(path), source: sourceOf(file), file, isFound };
}

/** A core can name any path, and merely opening a device or a pipe can have an effect. */
export function regularFile(path: string): string | undefined {
  try {
    const exact = systemPath(path);
    return statSync(exact).isFile() ? decodeText(realpathSync.native(exact, 'buffer')) : undefined;
  } catch {
    return undefined;
  }
}

export function findBinaries(
  core: Core,
  corePath: string,
  given: readonly LocalBinary[],
  sysroot?: string,
): LocalBinary[] {
  const beside = dirname(corePath);
  const rooted = (path: string): string[] => (sysroot === undefined ? [path] : [join(sysroot, path), path]);
  const byId = (id?: string): string[] =>
    id ? rooted(join(DEBUG_FOLDER, '.build-id', id.slice(0, 2), `${id.slice(2)}.debug`)) : [];

  function placesOf(path: string): string[] {
    const name = baseName(path);
    const inSysroot = sysroot === undefined ? [] : ['', 'lib', 'usr/lib'].map((folder) => join(sysroot, folder, name));
    return [...(isAbsolute(path) ? rooted(path) : [join(beside, path)]), join(beside, name), ...inSysroot];
  }

  /** Loose, or in a store as Breakpad lays one out: NAME.pdb/ID/NAME.sym. */
  function symbolFilesOf(module: Module): string[] {
    const name = baseName(module.debugFile ?? module.path);
    const file = `${name.replace(/\.pdb$/i, '')}.sym`;
    const folders = [beside, ...(sysroot === undefined ? [] : [sysroot])];
    return folders.flatMap((folder) => [
      join(folder, file),
      join(folder, name, debugIdOf(module) ?? '', file),
      join(folder, `${name}.dSYM/Contents/Resources/DWARF`, name),
    ]);
  }

  function linkedFrom({ name: own, source, file }: LocalBinary): string[] {
    const real = (file && regularFile(file.path)) ?? '';
    const folders = file ? [resolve(dirname(file.path)), dirname(real)] : [];
    // A debug file is named after its program, and so is the package.
    const packages = new Set([own, basename(real)].map((each) => `${each.replace(/\.debug$/, '')}.dwp`));
    return readExecutables(source).flatMap(({ buildId, links }) => {
      const { debugFile, supplement } = links?.() ?? {};
      const name = debugFile && basename(debugFile.name);
      const inSystem = (folder: string): string[] =>
        rooted(join(DEBUG_FOLDER, sysroot === undefined ? folder : folder.replace(resolve(sysroot), '')));
      const debugFolders = [
        ...folders.flatMap((folder) => [folder, join(folder, '.debug'), ...inSystem(folder)]),
        beside,
      ];
      return [
        ...byId(buildId),
        ...[...new Set([...debugFolders, ...rooted(DEBUG_FOLDER), sysroot ?? '.', '.'])].flatMap((folder) =>
          [...packages].map((each) => join(folder, each)),
        ),
        ...(name ? debugFolders.map((folder) => join(folder, name)) : []),
        ...(supplement
          ? [
              ...folders.map((folder) => resolve(folder, supplement.path)),
              ...placesOf(supplement.path),
              ...byId(supplement.id),
            ]
          : []),
      ];
    });
  }

  const files = [...given];
  const seen = new Set([corePath, ...given.flatMap(({ file }) => file?.path ?? [])].map(regularFile));
  function consider(path: string): void {
    const real = regularFile(path);
    if (real === undefined || seen.has(real)) return;
    seen.add(real);
    try {
      const binary = localBinary(path, true);
      if (readExecutables(binary.source).length > 0 || splitFileIn(binary)) files.push(binary);
      else closeSync(binary.file.descriptor);
    } catch {
      // A file that cannot be read is as good as missing.
    }
  }

  const { modules, process } = core;
  const hasProgram = modules.some(({ isProgram }) => isProgram);
  const paths = [...modules.map(pathOnDisk), ...(hasProgram ? [] : [process.executable ?? process.name ?? []].flat())];
  for (const path of new Set(paths)) placesOf(path).forEach(consider);
  for (const module of modules) [...byId(module.buildId), ...symbolFilesOf(module)].forEach(consider);
  for (let depth = 0; depth < LINK_DEPTH; depth++) {
    const { unused } = matchFiles(core, files);
    for (const file of files.filter((each) => !unused.has(each))) linkedFrom(file).forEach(consider);
  }
  return files;
}
