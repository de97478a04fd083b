import { slimPieces } from '../analysis/slim';
import { Refusal } from '../bytes/refusal';
import type { Core, Piece } from '../model/core';
import { reportChunks } from '../report';
import { threadPart } from '../report/backtraces';
import { partText } from '../report/text';
import type { Queries } from './protocol';
import type { OpenFile } from './sources';

/** A smaller part of the file has just been read, and is in the cache. A larger one is left to the browser. */
const MAX_COPIED = 1 << 16;

export function exportQueries(
  core: Core,
  file: OpenFile,
): Pick<Queries, 'report' | 'backtraceText' | 'slim' | 'convert'> {
  function partOf(piece: Piece): BlobPart {
    if (piece instanceof Uint8Array) return piece.slice();
    return piece.size > MAX_COPIED
      ? file.blob(piece.offset, piece.offset + piece.size)
      : core.source.read(piece.offset, piece.size).slice();
  }
  return {
    report: (kind, options) => new Blob([...reportChunks(core, kind, { ...options, isFromPage: true })]),
    backtraceText: (thread) => new Blob([partText(threadPart(core, thread)), '\n']),
    slim: () => new Blob(slimPieces(core).map(partOf)),

    convert(name) {
      const conversion = core.conversions?.find((each) => each.name === name);
      if (!conversion) throw new Refusal(`This core cannot be converted to ${name}.`);
      return new Blob(conversion.pieces().map(partOf));
    },
  };
}
