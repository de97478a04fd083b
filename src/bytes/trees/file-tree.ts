/** The files of layers, laid over one another as a container's runtime does it. */
import { baseName } from '../text';
import type { Listed } from './layer';
import { partsOf, resolvedWithin } from './paths';

const WHITEOUT = '.wh.';
/** Hides all that lower layers have in its folder. */
const OPAQUE = '.wh..wh..opq';

export class FileTree {
  private readonly items = new Map<string, Listed>();

  private resolved(path: string): string | undefined {
    return resolvedWithin(path, (each) => {
      const item = this.items.get(each);
      return item?.kind === 'link' ? item.target : undefined;
    });
  }

  /** Where an entry goes: links are followed in all but its last part. */
  private placeOf(parts: readonly string[]): string | undefined {
    const folder = this.resolved(parts.slice(0, -1).join('/'));
    return folder === undefined ? undefined : [...partsOf(folder), parts.at(-1)].join('/');
  }

  private hideLower(layer: readonly Listed[]): void {
    const emptied = new Set<string>();
    for (const { kind, path } of layer) {
      const parts = partsOf(path);
      const name = parts.pop() ?? '';
      const own = [...parts, name.replace(/^\.wh\./, '')].join('/');
      if (name === OPAQUE) emptied.add(parts.map((part) => `${part}/`).join(''));
      else if (name.startsWith(WHITEOUT) || (kind !== 'folder' && this.items.get(own)?.kind === 'folder')) {
        this.items.delete(own);
        emptied.add(`${own}/`);
      }
    }
    if (emptied.has('')) this.items.clear();
    for (const path of emptied.size > 0 ? this.items.keys() : [])
      for (let end = path.indexOf('/'); end >= 0; end = path.indexOf('/', end + 1))
        if (emptied.has(path.slice(0, end + 1))) this.items.delete(path);
  }

  add(layer: readonly Listed[]): void {
    this.hideLower(layer);
    for (const item of layer) {
      const parts = partsOf(item.path);
      if (parts.length === 0 || parts.includes('..') || parts.at(-1)?.startsWith(WHITEOUT)) continue;
      const path = this.placeOf(parts);
      const own = item.kind === 'hard link' ? this.items.get(this.placeOf(partsOf(item.target ?? '')) ?? '') : item;
      if (path !== undefined && own) this.items.set(path, { ...own, path });
    }
  }

  /** The regular file that a path leads to, under its own path. */
  at(path: string): Listed | undefined {
    const item = this.items.get(this.resolved(path) ?? '');
    return item?.kind === 'file' ? item : undefined;
  }

  /** The paths of files and links by their names, and those of files by their tags. Ask once all layers are added. */
  index(): { byName: Map<string, string[]>; byTag: Map<string, string[]> } {
    const [byName, byTag] = [new Map<string, string[]>(), new Map<string, string[]>()];
    for (const { kind, path, tag } of this.items.values()) {
      if (kind !== 'folder' && !byName.get(baseName(path))?.push(path)) byName.set(baseName(path), [path]);
      if (tag !== undefined && !byTag.get(tag)?.push(path)) byTag.set(tag, [path]);
    }
    return { byName, byTag };
  }
}
