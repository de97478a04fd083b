/** Looks in packages and images for a core's program, libraries, debug files and sources. */
import { hexBytes } from '../../bytes/notation';
import { Refusal } from '../../bytes/refusal';
import { viewOf } from '../../bytes/scalars';
import { baseName, startsWithAscii } from '../../bytes/text';
import { layersOf } from '../../bytes/trees';
import { FileTree } from '../../bytes/trees/file-tree';
import { LayerReader, type Listed, type Sieve } from '../../bytes/trees/layer';
import { partsOf } from '../../bytes/trees/paths';
import type { NamedFile } from '../../model/binary';
import type { Core } from '../../model/core';
import type { Warning } from '../../model/warnings';
import { readExecutables } from '../../symbols/executables';
import type { Host, Work } from '../host';
import type { OpenFile } from '../open-file';
import { hasSourcePath, isBinary, moduleNameTest } from '../sorting';
import { recordedSources } from '../source-files';
import { debugPathOf, followLinks, modulePaths } from './binaries';

const MAX_NAMESAKES = 8;

/** Only a hint, from a file's first pages: whatever it leads to is matched like any other file. */
function buildIdNear(head: Uint8Array): string | undefined {
  if (!startsWithAscii(head, '\x7fELF')) return undefined;
  const [view, isLittle] = [viewOf(head), head[5] === 1];
  for (let at = 0; at + 16 <= head.length; at += 4) {
    const word = (index: number): number => view.getUint32(at + 4 * index, isLittle);
    if (word(0) === 4 && word(2) === 3 && startsWithAscii(head, 'GNU\0', at + 12))
      return hexBytes(head.subarray(at + 16, at + 16 + Math.min(word(1), 64)));
  }
  return undefined;
}

function sieveFor(core: Core): Sieve {
  const [ids, isModuleName] = [new Set(core.modules.map(({ buildId }) => buildId)), moduleNameTest(core)];
  let hasMatched = false;
  return {
    tagOf: buildIdNear,
    isLikely(path, id) {
      const isMatch = id !== undefined && ids.has(id);
      hasMatched ||= isMatch;
      return isMatch || isModuleName(baseName(path)) || (hasMatched && path.includes('/.dwz/'));
    },
  };
}

/** One package, or one image. */
export class Tree {
  private readonly index: ReturnType<FileTree['index']>;
  /** By what opens them, which hard links share. */
  private readonly opened = new Map<Listed['open'], OpenFile>();
  private readonly sources = new Map<string, OpenFile>();
  private isQuiet = false;

  constructor(
    readonly wrapper: OpenFile,
    private readonly files: FileTree,
    private readonly damage: () => readonly string[],
    /** The other images of its archive count for it. */
    private readonly siblings: readonly Tree[],
  ) {
    this.index = files.index();
  }

  private fileAt(path: string): OpenFile[] {
    const item = this.files.at(path);
    if (!item) return [];
    const file = this.opened.get(item.open) ?? {
      name: baseName(path),
      path: item.path,
      source: item.open(),
      isFound: true,
      origin: this.wrapper,
    };
    this.opened.set(item.open, file);
    return [file];
  }

  /** What is at a path, or else whatever has its name. */
  like(path: string): OpenFile[] {
    const paths = this.files.at(path) ? [path] : (this.index.byName.get(baseName(path)) ?? []);
    return paths.slice(0, MAX_NAMESAKES).flatMap((each) => this.fileAt(each));
  }

  withId(id: string | undefined): OpenFile[] {
    // Of copies, one is enough.
    const bySize = new Map((this.index.byTag.get(id ?? '') ?? []).map((path) => [this.files.at(path)?.size, path]));
    const linked = id ? [debugPathOf(id)] : [];
    return [...[...bySize.values()].slice(0, MAX_NAMESAKES), ...linked].flatMap((path) => this.fileAt(path));
  }

  splitFiles(): OpenFile[] {
    return [...this.index.byName].flatMap(([name, paths]) =>
      name.endsWith('.dwo') ? paths.flatMap((path) => this.fileAt(path)) : [],
    );
  }

  hasSources(): boolean {
    return [...this.index.byName.keys()].some(hasSourcePath);
  }

  /** An image has many files of one name, so the folder must be the recorded one too. */
  sourceAt(recorded: string): OpenFile[] {
    const ending = `/${partsOf(recorded).slice(-2).join('/')}`;
    const namesakes = this.index.byName.get(baseName(recorded)) ?? [];
    const item = this.files.at(recorded) ?? this.files.at(namesakes.find((path) => path.endsWith(ending)) ?? '');
    if (!item || !hasSourcePath(item.path)) return [];
    const file = this.sources.get(recorded) ?? {
      name: baseName(recorded),
      path: recorded,
      source: item.open(),
      isFound: true,
      origin: this.wrapper,
    };
    this.sources.set(recorded, file);
    return [file];
  }

  /** For one of which the user has been told. */
  keepQuiet(): void {
    this.isQuiet = true;
  }

  warnings(isUsed: (file: NamedFile) => boolean): Warning[] {
    if (this.isQuiet) return [];
    const { name, isFound } = this.wrapper;
    const damage = this.damage().map((message) => ({ code: 'binary-truncated', message }));
    const gaveAny = ({ opened, sources }: Tree): boolean =>
      sources.size > 0 || [...opened.values()].some((file) => isBinary(file) && isUsed(file));
    if (isFound || damage.length > 0 || this.siblings[0] !== this || this.siblings.some(gaveAny)) return damage;
    return [
      {
        code: 'binary-mismatch',
        message: `${name} was not used. It holds no binary, debug file or source of this process.`,
      },
    ];
  }
}

function* treesIn(wrapper: OpenFile, sieve: Sieve, { spill }: Host): Work<Tree[]> {
  const trees: Tree[] = [];
  try {
    for (const layers of layersOf(wrapper.source, wrapper.name)) {
      const [files, readers] = [new FileTree(), layers.map((layer) => new LayerReader(layer, spill))];
      for (const reader of readers) files.add(yield* reader.list(sieve));
      const damage = (): string[] => [...(wrapper.damage ?? []), ...readers.flatMap((reader) => [...reader.damage])];
      trees.push(new Tree(wrapper, files, damage, trees));
    }
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    trees.push(new Tree(wrapper, new FileTree(), () => [`${wrapper.name} was not used. ${error.message}.`], trees));
  }
  return trees;
}

/** Reads each through once, and keeps the files that this core is likely to want. */
export function* treesOf(wrappers: readonly OpenFile[], core: Core, host: Host): Work<Tree[]> {
  const trees: Tree[] = [];
  for (const wrapper of wrappers) trees.push(...(yield* treesIn(wrapper, sieveFor(core), host)));
  return trees;
}

/** The files that were given, and then those that they and the core lead to. */
export function searchTrees(core: Core, given: readonly OpenFile[], trees: readonly Tree[]): readonly OpenFile[] {
  if (trees.length === 0) return given;
  const files = new Set(given);
  function take(find: (tree: Tree) => OpenFile[]): void {
    for (const file of trees.flatMap(find).filter(isBinary)) files.add(file);
  }
  take((tree) => [
    ...modulePaths(core).flatMap((path) => tree.like(path)),
    ...core.modules.flatMap(({ buildId }) => tree.withId(buildId)),
  ]);
  followLinks(
    core,
    () => [...files],
    ({ name, source }) => {
      for (const { buildId, links } of readExecutables(source)) {
        const { debugFile, supplement } = links?.() ?? {};
        const names = [debugFile?.name, `${name}.dwp`].flatMap((each) => each ?? []);
        take((tree) => [...tree.withId(buildId), ...names.flatMap((each) => tree.like(each))]);
        if (supplement) take((tree) => [...tree.withId(supplement.id), ...tree.like(supplement.path)]);
      }
    },
  );
  return [...new Set([...files, ...trees.flatMap((tree) => tree.splitFiles())])];
}

export function sourcesInTrees(core: Core, trees: readonly Tree[]): OpenFile[] {
  const withSources = trees.filter((tree) => tree.hasSources());
  return withSources.length === 0
    ? []
    : recordedSources(core).flatMap(({ file }) => withSources.flatMap((tree) => tree.sourceAt(file)));
}
