/** Packages and container images: archives that stand for a part of a machine's file system. */
import { tar, tarItems } from '../archives/tar';
import { attached } from '../lazy';
import { Refusal } from '../refusal';
import type { ByteSource } from '../source';
import { alpine } from './alpine';
import { debian } from './debian';
import { image } from './image';
import type { Layer } from './layer';
import { rpm } from './rpm';

export interface TreeFormat {
  recognise(source: ByteSource): boolean;
  /** For each tree in it, the layers. A refusal's message has no full stop. */
  layers(source: ByteSource, name: string): Layer[][];
}

const FORMATS: readonly TreeFormat[] = [debian, rpm, alpine, image];

const formatOf = attached((source: ByteSource) => FORMATS.find(({ recognise }) => recognise(source)));

export function isFileTree(source: ByteSource): boolean {
  return formatOf(source) !== undefined;
}

/** A plain tar archive, such as `docker export` writes, is one layer. */
export function layersOf(source: ByteSource, name: string): Layer[][] {
  const format = formatOf(source);
  if (format) return format.layers(source, name);
  if (!tar.recognise(source)) throw new Refusal('It is not a container image, a package or a tar archive');
  return [[{ name, packed: source, list: (content) => tarItems(content, name) }]];
}
