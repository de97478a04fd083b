/** One tar archive of a core with its binaries, debug files and sources. The host compresses it. */
import { slimHolds, slimPieces } from '../../analysis/slim';
import { TAR_END_SIZE, tarHeader, tarLink, tarPadding } from '../../bytes/archives/tar-writer';
import { byteSize, counted, firstOf } from '../../bytes/notation';
import { Refusal } from '../../bytes/refusal';
import type { ByteSource } from '../../bytes/source';
import { baseName, printable } from '../../bytes/text';
import { binaryAt, type Core, pathOnDisk } from '../../model/core';
import type { Span } from '../../model/section';
import type { Case } from '..';
import { frameSources } from '../search/sources';
import { recordedSources } from '../source-files';
import { binariesToPack, type Content, contentOf, under } from './contents';
import { libraryLinks } from './links';
import { MANIFEST_NAME, type Manifest, PACK_FORMAT, PACK_VERSION } from './manifest';

export type PackPiece = Uint8Array | (Span & { readonly source: ByteSource });

export interface Pack {
  /** Sentences on what it holds and lacks, and on its secrets. */
  readonly about: readonly string[];
  pieces(): Generator<PackPiece, void>;
}

type Placed = Content & { readonly path: string };

const MAX_NAMED = 4;
const PACK_SECRETS =
  "A core is the process's memory, with any passwords, keys and personal data in it. Send it only to someone you trust.";

function placer(): (content: Content) => Placed {
  const taken = new Set<string>();
  return (content) => {
    // Some file systems take capitals and small letters alike.
    const path = taken.has(content.place.toLowerCase())
      ? under(`files/${taken.size}`, baseName(content.name))
      : content.place;
    taken.add(path.toLowerCase());
    return { ...content, path };
  };
}

function lacking(core: Core, sources: readonly string[]): string[] {
  const binaries = core.modules
    .filter(({ start }) => binaryAt(core, start)?.lacks().includes('code') ?? true)
    .map((module) => baseName(pathOnDisk(module)))
    .filter((name) => !name.startsWith('['));
  const unpacked = recordedSources(core).filter(({ file, isOwn }) => isOwn && !sources.includes(file));
  return [binaries, unpacked.map(({ file }) => file)]
    .filter((names) => names.length > 0)
    .map((names) => {
      const were = names.length > 1 ? 'were' : 'was';
      return printable(`It lacks ${firstOf(names, MAX_NAMED)}, which ${were} not at hand.`);
    });
}

function readme(about: readonly string[], files: readonly Pick<Placed, 'path' | 'size'>[]): string {
  const listing = files.map(({ path, size }) => `${byteSize(size).padStart(9)}  ${printable(path)}`);
  const use = 'Drop this archive on the coreloupe page as it is, or run `coreloupe report` on it.';
  return [`A coreloupe pack, version ${PACK_VERSION}.`, use, '', ...about, '', ...listing, ''].join('\n');
}

const sizeOf = (pieces: readonly PackPiece[]): number =>
  pieces.reduce((total, piece) => total + (piece instanceof Uint8Array ? piece.length : piece.size), 0);

const now = (): number => Math.floor(Date.now() / 1000);

function* member(path: string, pieces: readonly PackPiece[]): Generator<PackPiece, void> {
  yield tarHeader(`${PACK_FORMAT}/${path}`, sizeOf(pieces), now());
  yield* pieces;
  yield tarPadding(sizeOf(pieces));
}

function whole({ name, open }: Content): PackPiece[] {
  const source = open()?.source;
  if (!source) throw new Refusal(`${name} was removed while it was being packed.`);
  return [{ source, offset: 0, size: source.size }];
}

export function packOf(known: Case, isSlim: boolean): Pack {
  const { core, file, as } = known;
  const corePieces: PackPiece[] = isSlim
    ? slimPieces(core).map((piece) => (piece instanceof Uint8Array ? piece : { ...piece, source: core.source }))
    : whole(contentOf(file, ''));
  const own = { path: under('core', baseName(file.name)), size: sizeOf(corePieces) };
  const placed = placer();
  const binaries = binariesToPack(known).map(placed);
  const sources = frameSources(known).map((source) => ({
    ...placed(contentOf(source, under('sources', source.path))),
    recordedPath: source.path,
  }));
  const manifest: Manifest = {
    format: PACK_FORMAT,
    version: PACK_VERSION,
    core: { path: own.path, isSlim, as, damage: file.damage, facts: isSlim ? undefined : file.facts },
    binaries: binaries.map(({ path, name, isFound }) => ({ path, name, isNamed: !isFound || undefined })),
    sources: sources.map(({ path, recordedPath }) => ({ path, recordedPath })),
  };
  const about = [
    `It holds ${isSlim ? 'a slim core' : 'the core'} (${byteSize(own.size)}), ${counted(binaries.length, 'binary or debug file', 'binaries and debug files')}, and ${counted(sources.length, 'source file')}.`,
    ...lacking(
      core,
      sources.map(({ recordedPath }) => recordedPath),
    ),
    isSlim ? `The core is slim. ${slimHolds(core)}` : PACK_SECRETS,
  ];
  const text = (content: string): PackPiece[] => [new TextEncoder().encode(content)];
  return {
    about,
    *pieces() {
      yield* member(MANIFEST_NAME, text(`${JSON.stringify(manifest, undefined, 2)}\n`));
      yield* member('README.txt', text(readme(about, [own, ...binaries, ...sources])));
      // Ahead of the core, so that a copy that is cut off still has them.
      for (const content of [...binaries, ...sources]) yield* member(content.path, whole(content));
      for (const { path, target } of libraryLinks(
        core,
        binaries.map((binary) => binary.path),
      ))
        yield tarLink(`${PACK_FORMAT}/${path}`, target, now());
      yield* member(own.path, corePieces);
      yield new Uint8Array(TAR_END_SIZE);
    },
  };
}
