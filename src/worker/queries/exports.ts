import { slimPieces } from '../../analysis/slim';
import { Refusal } from '../../bytes/refusal';
import type { ByteSource } from '../../bytes/source';
import type { Case } from '../../engine';
import { packOf } from '../../engine/pack';
import type { Piece } from '../../model/core';
import { reportChunks } from '../../report';
import { threadPart } from '../../report/backtraces';
import { partText } from '../../report/text';
import { backingOf } from '../files/backing';
import type { Queries } from '../protocol';

/** A smaller part of the file has just been read, and is in the cache. A larger one is left to the browser. */
const MAX_COPIED = 1 << 16;

export function exportQueries(known: Case): Pick<Queries, 'report' | 'backtraceText' | 'slim' | 'convert' | 'pack'> {
  const { core } = known;
  function partOf(piece: Piece & { readonly source?: ByteSource }): BlobPart {
    if (piece instanceof Uint8Array) return piece.slice();
    const { offset, size, source = core.source } = piece;
    return size > MAX_COPIED ? backingOf({ source }).blob(offset, offset + size) : source.read(offset, size).slice();
  }
  return {
    report: (kind, options) => new Blob([...reportChunks(core, kind, { ...options, isFromPage: true })]),
    backtraceText: (thread) => new Blob([partText(threadPart(core, thread)), '\n']),
    slim: () => new Blob(slimPieces(core).map(partOf)),

    pack(isSlim) {
      const { about, pieces } = packOf(known, isSlim);
      return { about, tar: new Blob(Array.from(pieces(), partOf)) };
    },

    convert(name) {
      const conversion = core.conversions?.find((each) => each.name === name);
      if (!conversion) throw new Refusal(`This core cannot be converted to ${name}.`);
      return new Blob(conversion.pieces().map(partOf));
    },
  };
}
