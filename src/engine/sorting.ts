/** Sorts files into cores, binaries, packages and sources. A folder can hold very many of neither. */
import { lazy } from '../bytes/lazy';
import { Refusal } from '../bytes/refusal';
import { baseName } from '../bytes/text';
import { lacksZeros } from '../bytes/text-file';
import { isFileTree } from '../bytes/trees';
import { recognise } from '../formats';
import { type Core, pathOnDisk } from '../model/core';
import { readExecutables } from '../symbols/executables';
import { isUnopenedSplit, splitFileIn } from '../symbols/split-files';
import type { Host } from './host';
import type { OpenFile } from './open-file';

const SOURCE_NAME =
  /\.(c|cc|cpp|cxx|c\+\+|h|hh|hpp|hxx|inc|inl|ipp|tcc|tpp|txx|cppm|cu|def|py|pyx|rs|s|asm|go|zig|d|m|mm|swift|f|f90|ad[bs]|pas|y|l)$/i;
const CORE_NAME = /core|\.(dmp|crash)$|dump/i;
const TREE_NAME = /\.([du]?deb|rpm|apk|tar)$/i;
/** Like `vector`, these have no extension. */
const STANDARD_HEADER = /\/include\/c\+\+\/[^/]+\/\w+$/;

function orFalse(test: () => boolean): boolean {
  try {
    return test();
  } catch (error) {
    if (error instanceof Refusal) return false;
    throw error;
  }
}

export function isCore({ source }: OpenFile): boolean {
  return orFalse(() => !lacksZeros(source) && recognise(source) !== undefined);
}

export function isBinary(file: OpenFile): boolean {
  return !isCore(file) && orFalse(() => readExecutables(file.source).length > 0 || splitFileIn(file) !== undefined);
}

export function isSource({ name }: Pick<OpenFile, 'name'>): boolean {
  return SOURCE_NAME.test(name);
}

/** A program can name any path, and a link can lead anywhere, so this is asked of a file's real path. */
export function hasSourcePath(path: string): boolean {
  return isSource({ name: path }) || STANDARD_HEADER.test(path);
}

/** A package or an image. */
export function isTree({ name, source, isFound, origin }: OpenFile): boolean {
  return (!isFound || origin !== undefined || TREE_NAME.test(name)) && orFalse(() => isFileTree(source));
}

function worthALook(files: readonly OpenFile[], isLikely: (file: OpenFile) => boolean, { maxLooks }: Host): OpenFile[] {
  const found = files.filter((file) => file.isFound && !isSource(file) && !isUnopenedSplit(file));
  return [...found.filter(isLikely), ...(found.length > maxLooks ? [] : found.filter((file) => !isLikely(file)))];
}

export function hasCoreName({ name }: OpenFile): boolean {
  return CORE_NAME.test(name);
}

export function coresInFolders(files: readonly OpenFile[], host: Host): OpenFile[] {
  return worthALook(files, hasCoreName, host).filter(isCore);
}

/** Tells whether a name could be that of a module's binary or debug file. */
export function moduleNameTest({ modules, process }: Core): (name: string) => boolean {
  const stem = (name: string): string =>
    name.replace(/(-[\d.]+)?\.(so|debug|dbg|sym|exe|dll|dwp|pdb|dylib)\b.*/i, '').toLowerCase();
  const names = modules.flatMap((module) => [stem(baseName(pathOnDisk(module))), module.buildId?.slice(2)]);
  const wanted = new Set([...names, process.name]);
  return (name) => wanted.has(stem(name));
}

/** With those of which there is something to say: a named file that is no binary, and one that is not whole. */
export function binariesAmong(files: readonly OpenFile[], core: Core, host: Host): OpenFile[] {
  const isModuleName = lazy(() => moduleNameTest(core));
  const named = files.filter((file) => !file.isFound && !isTree(file) && (!isSource(file) || isBinary(file)));
  const found = worthALook(files, ({ name, path }) => isModuleName()(name) || path.includes('.dwz'), host);
  return [...named, ...found.filter((file) => file.damage?.length || isBinary(file)), ...files.filter(isUnopenedSplit)];
}

/** Whether a file can be added to a core. */
export function isCompanion(file: OpenFile): boolean {
  return isSource(file) || isTree(file) || isBinary(file);
}

/** The binaries and sources of a drop that has no core. None, if a named file is neither: it may be a core that is refused. */
export function usefulAmong(files: readonly OpenFile[], { maxLooks }: Host): OpenFile[] {
  const named = files.filter(({ isFound }) => !isFound);
  if (!named.every(isCompanion)) return [];
  const found = files.filter(({ isFound }) => isFound);
  // Which files of a large folder are worth a look is known only with the core.
  if (found.length > maxLooks && found.every(({ origin }) => !origin)) return [...files];
  return [...named, ...found.filter(isCompanion)];
}
