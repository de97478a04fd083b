/** A pack's list of its files. It is a stored format: docs/files.md describes it, and a later version may only add to it. */
import { jsonIn, listAt, textAt, valueAt } from '../../bytes/json';
import { baseName } from '../../bytes/text';
import type { OpenFile } from '../open-file';

export const MANIFEST_NAME = 'pack.json';
export const PACK_FORMAT = 'coreloupe-pack';
export const PACK_VERSION = 1;

/** Each `path` is from the manifest's folder. */
export interface Manifest {
  readonly format: typeof PACK_FORMAT;
  readonly version: number;
  readonly core: Pick<OpenFile, 'path' | 'as' | 'damage' | 'facts'> & { readonly isSlim: boolean };
  /** `isNamed` is for one that the user named, and so needs less evidence to be placed. */
  readonly binaries: readonly { readonly path: string; readonly name: string; readonly isNamed?: boolean }[];
  readonly sources: readonly { readonly path: string; readonly recordedPath: string }[];
}

type Role = (file: OpenFile) => Partial<OpenFile>;

const textsAt = (object: unknown, key: string): string[] =>
  listAt(object, key).filter((each) => typeof each === 'string');

function coreRole(entry: unknown, version: unknown): Role {
  const facts = listAt(entry, 'facts').flatMap((fact): [string, string][] =>
    Array.isArray(fact) && typeof fact[0] === 'string' && typeof fact[1] === 'string' ? [[fact[0], fact[1]]] : [],
  );
  const isNewer = Number(version) > PACK_VERSION;
  return ({ damage = [], caveat }) => ({
    packedAs: 'core',
    as: textAt(entry, 'as'),
    facts,
    damage: [...textsAt(entry, 'damage'), ...damage],
    caveat: isNewer ? 'A later coreloupe made this pack, so it may hold more than was used.' : caveat,
  });
}

function* rolesIn(manifest: unknown): Generator<[entry: unknown, Role]> {
  if (textAt(manifest, 'format') !== PACK_FORMAT) return;
  for (const entry of listAt(manifest, 'binaries'))
    yield [
      entry,
      ({ name }) => ({
        packedAs: 'companion',
        name: textAt(entry, 'name') ?? name,
        isFound: valueAt(entry, 'isNamed') !== true,
      }),
    ];
  for (const entry of listAt(manifest, 'sources')) {
    const path = textAt(entry, 'recordedPath');
    if (path !== undefined) yield [entry, () => ({ packedAs: 'companion', name: baseName(path), path })];
  }
  const core = valueAt(manifest, 'core');
  yield [core, coreRole(core, valueAt(manifest, 'version'))];
}

/** Where the files are a pack's, from its archive or from a folder, they become again what they were. */
export function asPacked(files: readonly OpenFile[]): OpenFile[] {
  const roles = new Map<string, Role>();
  for (const { path, source } of files.filter(({ name, isFound }) => isFound && name === MANIFEST_NAME))
    for (const [entry, role] of rolesIn(jsonIn(source)))
      roles.set(`${path.slice(0, -MANIFEST_NAME.length)}${textAt(entry, 'path')}`, role);
  return files.map((file) => {
    const role = file.packedAs ? undefined : roles.get(file.path);
    return role ? { ...file, ...role(file) } : file;
  });
}
