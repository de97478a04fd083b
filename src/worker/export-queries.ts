import { Refusal } from '../bytes/refusal';
import type { Core } from '../model/core';
import { REPORT_WRITERS } from '../report';
import type { Queries } from './protocol';
import type { OpenFile } from './sources';

export function exportQueries(core: Core, file: OpenFile): Pick<Queries, 'report' | 'convert'> {
  return {
    report: (kind, showEnvironment) => new Blob([REPORT_WRITERS[kind](core, { showEnvironment })]),

    convert(name) {
      const conversion = core.conversions?.find((each) => each.name === name);
      if (!conversion) throw new Refusal(`This core cannot be converted to ${name}.`);
      const parts = conversion.pieces().filter((piece) => piece instanceof Uint8Array || piece.size > 0);
      return new Blob(
        parts.map((piece) =>
          piece instanceof Uint8Array ? piece.slice() : file.blob(piece.offset, piece.offset + piece.size),
        ),
      );
    },
  };
}
