/** Sorts what was dropped into cores, binaries and source files. A folder can hold very many of neither. */
import { Refusal } from '../bytes/refusal';
import { baseName } from '../bytes/text';
import { recognise } from '../formats';
import { type Core, pathOnDisk } from '../model/core';
import { readExecutables } from '../symbols/executables';
import { isUnopenedSplit, splitFileIn } from '../symbols/split-files';
import type { OpenFile } from './sources';

const SOURCE_NAME =
  /\.(c|cc|cpp|cxx|c\+\+|h|hh|hpp|hxx|inc|inl|ipp|tcc|tpp|txx|cppm|cu|def|py|pyx|rs|s|asm|go|zig|d|m|mm|swift|f|f90|ad[bs]|pas|y|l)$/i;
const CORE_NAME = /core|\.(dmp|crash)$|dump/i;
/** A look into a file costs milliseconds, so in a larger folder only those with a likely name get one. */
const MAX_LOOKED_INTO = 2000;

function orFalse(test: () => boolean): boolean {
  try {
    return test();
  } catch (error) {
    if (error instanceof Refusal) return false;
    throw error;
  }
}

export function isCore({ source }: OpenFile): boolean {
  return orFalse(() => recognise(source) !== undefined);
}

export function isBinary(file: OpenFile): boolean {
  return !isCore(file) && orFalse(() => readExecutables(file.source).length > 0 || splitFileIn(file) !== undefined);
}

export function isSource({ name }: Pick<OpenFile, 'name'>): boolean {
  return SOURCE_NAME.test(name);
}

function worthALook(files: readonly OpenFile[], isLikely: (file: OpenFile) => boolean): OpenFile[] {
  const found = files.filter((file) => file.isFound && !isSource(file) && !isUnopenedSplit(file));
  return [
    ...found.filter(isLikely),
    ...(found.length > MAX_LOOKED_INTO ? [] : found.filter((file) => !isLikely(file))),
  ];
}

export function hasCoreName({ name }: OpenFile): boolean {
  return CORE_NAME.test(name);
}

export function coresInFolders(files: readonly OpenFile[]): OpenFile[] {
  return worthALook(files, hasCoreName).filter(isCore);
}

export function binariesAmong(files: readonly OpenFile[], { modules, process }: Core): OpenFile[] {
  const stem = (name: string): string =>
    name.replace(/(-[\d.]+)?\.(so|debug|dbg|sym|exe|dll|dwp|pdb|dylib)\b.*/i, '').toLowerCase();
  const names = modules.flatMap((module) => [stem(baseName(pathOnDisk(module))), module.buildId?.slice(2)]);
  const wanted = new Set([...names, process.name]);
  const found = worthALook(files, ({ name, path }) => wanted.has(stem(name)) || path.includes('.dwz'));
  return [...[...files.filter(({ isFound }) => !isFound), ...found].filter(isBinary), ...files.filter(isUnopenedSplit)];
}

/** The binaries and sources of a drop that has no core. None, if a named file is neither: it may be a core that is refused. */
export function usefulAmong(files: readonly OpenFile[]): OpenFile[] {
  const named = files.filter(({ isFound }) => !isFound);
  if (!named.every((file) => isSource(file) || isBinary(file))) return [];
  const found = files.filter(({ isFound }) => isFound);
  // Which files of a large folder are worth a look is known only with the core.
  if (found.length > MAX_LOOKED_INTO && found.every(({ origin }) => !origin)) return [...files];
  return [...named, ...found.filter((file) => isSource(file) || isBinary(file))];
}
