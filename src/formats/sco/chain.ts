/** Finds the trailer at the file's end, and follows the chain of headers from its start. */
import { hex } from '../../bytes/notation';
import { viewOf } from '../../bytes/scalars';
import { type ByteSource, sliceOf } from '../../bytes/source';
import type { Warnings } from '../../model/warnings';
import {
  ABI,
  CORES,
  coreOffsetsFor,
  HEAD_SIZE,
  type Head,
  MAGICS,
  OFFSETS_SIZE,
  type Offsets,
  offsetsInformation,
  plainHead,
} from './layouts';

export interface Trailer {
  readonly offsets: Offsets;
  readonly offset: number;
  readonly size: number;
}

export interface Link extends Head {
  /** Of the header. */
  readonly offset: number;
  /** The union, as a magic number. */
  readonly magic: number;
}

export function wordAt(source: ByteSource, offset: number): number | undefined {
  const bytes = source.read(offset, 4);
  return bytes.length === 4 ? viewOf(bytes).getUint32(0, true) : undefined;
}

/** The last word is the size of coreoffsets, to which later releases may add. */
export function findTrailer(source: ByteSource): Trailer | undefined {
  const size = wordAt(source, source.size - 4) ?? 0;
  if (size < OFFSETS_SIZE || size > 2 * OFFSETS_SIZE || size > source.size) return undefined;
  const offset = source.size - size;
  const offsets = coreOffsetsFor(0).read(sliceOf(source, offset, size, ABI));
  return offsets && { offsets, offset, size };
}

function linkAt(source: ByteSource, offset: number): Link | undefined {
  const head = plainHead.read(sliceOf(source, offset, HEAD_SIZE, ABI));
  return head && { ...head, offset, magic: wordAt(source, offset + 4) ?? 0 };
}

export function magicLink(source: ByteSource): Link | undefined {
  const link = linkAt(source, 0);
  return link?.cs_stype === CORES.MAGIC && MAGICS[link.magic] ? link : undefined;
}

/** The OFFSETS header can also be found from the end, so a chain whose first link is lost can still be read. */
function offsetsLink(source: ByteSource, trailer: Trailer | undefined): Link | undefined {
  const link = trailer && linkAt(source, wordAt(source, trailer.offset - 4) ?? -1);
  return link?.cs_stype === CORES.OFFSETS ? link : undefined;
}

export function readChain(source: ByteSource, trailer: Trailer | undefined, warnings: Warnings): Link[] {
  const links = new Map<number, Link>();
  function follow(first: Link | undefined): void {
    for (let link = first; link && !links.has(link.offset); ) {
      links.set(link.offset, link);
      const { cs_hseek: to, offset: from } = link;
      if (to <= 0) return;
      link = links.has(to) ? undefined : linkAt(source, to);
      if (link && link.cs_hsize >= HEAD_SIZE) continue;
      const fault = links.has(to)
        ? 'which is already in the chain'
        : link
          ? 'where there is no header'
          : 'past the end of the file';
      warnings.add(
        'bad-chain',
        `The header at ${hex(from)} links to ${hex(to)}, ${fault}. The chain is not followed further.`,
        from + plainHead.offsetOf('cs_hseek', ABI),
      );
      return;
    }
  }
  follow(magicLink(source));
  const last = offsetsLink(source, trailer);
  follow(last);

  const stated = trailer && last && offsetsInformation.read(sliceOf(source, trailer.offset - 8, 8, ABI))?.sections;
  const found = [...links.values()].filter(({ cs_stype }) => cs_stype !== CORES.MAGIC).length;
  if (trailer && stated !== undefined && stated !== found) {
    warnings.add(
      'bad-count',
      `CORES_OFFSETS counts ${stated} sections, but the chain has ${found}.`,
      trailer.offset - 8,
    );
  }
  return [...links.values()];
}
