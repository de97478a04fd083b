import { resolvedWithin } from '../../bytes/trees/paths';
import type { Search } from '../host';

/**
 * Where the sysroot has a path of the crashed machine: with links read as that machine would, and then as this one
 * does, since people build sysroots out of links. `..` never leads out of it.
 */
export function inSysroot({ disk, sysroot }: Search, path: string): string[] {
  if (sysroot === undefined) return [];
  const { join, basename } = disk.paths;
  const ways = [resolvedWithin(path, (each) => disk.linkTarget(join(sysroot, each))), resolvedWithin(path)];
  const [own, plain] = ways.map((way) => (way === undefined ? undefined : join(sysroot, way)));
  // The plain path keeps the name that the core knows.
  const isSame =
    own !== undefined &&
    plain !== undefined &&
    basename(own) !== basename(plain) &&
    disk.regularFile(own) === disk.regularFile(plain);
  return [...new Set(isSame ? [plain] : [own, plain])].flatMap((each) => each ?? []);
}
