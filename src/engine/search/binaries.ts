/** Looks on the host's disk for a core's program, libraries and debug files. */
import { baseName } from '../../bytes/text';
import { type Core, type Module, pathOnDisk } from '../../model/core';
import { debugIdOf } from '../../model/fit-by-id';
import { readExecutables } from '../../symbols/executables';
import { matchFiles } from '../../symbols/matching';
import { isUnopenedSplit, splitFileIn } from '../../symbols/split-files';
import type { Search } from '../host';
import type { OpenFile } from '../open-file';
import { inSysroot } from './sysroot';

export const DEBUG_FOLDER = '/usr/lib/debug';
/** A binary leads to its debug file, and that to the file that dwz made. */
const LINK_DEPTH = 2;

export function debugPathOf(buildId: string): string {
  return `${DEBUG_FOLDER}/.build-id/${buildId.slice(0, 2)}/${buildId.slice(2)}.debug`;
}

export function modulePaths({ modules, process }: Core): string[] {
  const hasProgram = modules.some(({ isProgram }) => isProgram);
  return [
    ...new Set([...modules.map(pathOnDisk), ...(hasProgram ? [] : [process.executable ?? process.name ?? []].flat())]),
  ];
}

/** Calls `follow`, which may add to the files, for each that belongs to the core. */
export function followLinks(core: Core, files: () => readonly OpenFile[], follow: (file: OpenFile) => void): void {
  for (let depth = 0; depth < LINK_DEPTH; depth++) {
    const { unused } = matchFiles(core, files());
    for (const file of files().filter((each) => !unused.has(each) && !isUnopenedSplit(each))) follow(file);
  }
}

function holdsCode(file: OpenFile): boolean {
  try {
    return readExecutables(file.source).length > 0 || splitFileIn(file) !== undefined;
  } catch {
    // A file that cannot be read is as good as missing.
    return false;
  }
}

function isCopyOf(one: OpenFile, other: OpenFile): boolean {
  const idOf = ({ source }: OpenFile): string | undefined => readExecutables(source)[0]?.buildId;
  return one.source.size === other.source.size && idOf(other) !== undefined && idOf(one) === idOf(other);
}

export function findBinaries(core: Core, given: readonly OpenFile[], search: Search): OpenFile[] {
  const { disk, corePath, sysroot } = search;
  const { basename, dirname, isAbsolute, join, resolve } = disk.paths;
  const beside = dirname(corePath);
  const rooted = (path: string): string[] => [...inSysroot(search, path), path];
  const byId = (id?: string): string[] => (id ? rooted(join(debugPathOf(id))) : []);

  function placesOf(path: string): string[] {
    const name = baseName(path);
    const loose = sysroot === undefined ? [] : ['', 'lib', 'usr/lib'].map((folder) => join(sysroot, folder, name));
    return [...(isAbsolute(path) ? rooted(path) : [join(beside, path)]), join(beside, name), ...loose];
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

  function linkedFrom({ name: own, source, diskPath }: OpenFile): string[] {
    const real = (diskPath && disk.regularFile(diskPath)) ?? '';
    const folders = diskPath ? [resolve(dirname(diskPath)), dirname(real)] : [];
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
  const seen = new Set([corePath, ...given.flatMap(({ diskPath }) => diskPath ?? [])].map(disk.regularFile));
  function consider(path: string): void {
    const real = disk.regularFile(path);
    if (real === undefined || seen.has(real)) return;
    seen.add(real);
    const file = disk.open(path);
    if (file && holdsCode(file) && !given.some((other) => isCopyOf(other, file))) files.push(file);
    else if (file) disk.close(file);
  }

  for (const path of modulePaths(core)) placesOf(path).forEach(consider);
  for (const module of core.modules) [...byId(module.buildId), ...symbolFilesOf(module)].forEach(consider);
  followLinks(
    core,
    () => files,
    (file) => linkedFrom(file).forEach(consider),
  );
  return files;
}
