/** A container image in a tar archive: `docker save`'s, with `manifest.json`, or the OCI layout, with `index.json`. */
import type { Item } from '../archives/entry';
import { tar, tarItems } from '../archives/tar';
import { jsonIn, listAt, textAt } from '../json';
import { Refusal } from '../refusal';
import type { ByteSource } from '../source';
import type { TreeFormat } from '.';
import type { Layer } from './layer';
import { partsOf, resolvedWithin } from './paths';

/** All that such an archive has. Anything else ends the look, so a large archive of another kind costs nothing. */
const OWN_PATH =
  /^(|(manifest|index)\.json|oci-layout|repositories|blobs(\/.*)?|ingest|(sha256:)?[\da-f]{64}([./].*)?|.*layer[^/]*|[^/]+\.json|[^/]+\/(VERSION|json)|[^/]+\.tar(\.\w+)?)$/;
const MAX_ITEMS = 10_000;
const MAX_NESTING = 4;
const MAX_IMAGES = 32;

type Lookup = (path: string) => ByteSource | undefined;

function lookupIn(source: ByteSource): Lookup {
  const items = new Map<string, Item>();
  for (const item of tar.recognise(source) ? tarItems(source, 'The image') : []) {
    const path = partsOf(item.path).join('/');
    if ((item.kind !== 'folder' && !OWN_PATH.test(path)) || items.size > MAX_ITEMS) break;
    items.set(path, item);
  }
  // A layer that two images share is a link.
  function targetOf(path: string): string | undefined {
    const { kind, target } = items.get(path) ?? {};
    return kind === 'link' ? target : kind === 'hard link' ? `/${target}` : undefined;
  }
  return (path) => items.get(resolvedWithin(path, targetOf) ?? '')?.source;
}

const blobPath = (descriptor: unknown): string => `blobs/${textAt(descriptor, 'digest')?.replace(':', '/')}`;

/** An index can name platforms that the archive does not hold, and attestations, whose layers are no archives. */
function ociImages(document: unknown, lookup: Lookup, seen = new Set<string>(), depth = 0): string[][] {
  const layers = listAt(document, 'layers').filter((layer) => textAt(layer, 'mediaType')?.includes('tar') ?? true);
  if (layers.length > 0) return [layers.map(blobPath)];
  return (depth < MAX_NESTING ? listAt(document, 'manifests') : [])
    .map(blobPath)
    .flatMap((path) => (seen.has(path) ? [] : ociImages(jsonIn(lookup(path)), lookup, seen.add(path), depth + 1)));
}

/** The paths of each image's layers, the lowest first. */
function imagesIn(lookup: Lookup): string[][] {
  const manifest = jsonIn(lookup('manifest.json'));
  const docker = (Array.isArray(manifest) ? manifest : [])
    .map((image) => listAt(image, 'Layers').map(String))
    .filter((paths) => paths.length > 0);
  return (docker.length > 0 ? docker : ociImages(jsonIn(lookup('index.json')), lookup)).slice(0, MAX_IMAGES);
}

function layers(source: ByteSource, archive: string): Layer[][] {
  const lookup = lookupIn(source);
  const images = imagesIn(lookup);
  const whole = images.filter((paths) => paths.every(lookup));
  if (whole.length === 0) throw new Refusal(`It lacks the layer ${images.flat().find((path) => !lookup(path))}`);
  return whole.map((paths) =>
    paths.flatMap((path, index) => {
      const [packed, name] = [lookup(path), `Layer ${index + 1} of ${archive}`];
      return packed ? { name, packed, list: (content: ByteSource) => tarItems(content, name) } : [];
    }),
  );
}

export const image: TreeFormat = { recognise: (source) => imagesIn(lookupIn(source)).length > 0, layers };
