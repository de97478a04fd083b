/** Reading by file offset or by address alike. */
import type { Place } from '../../../bytes/field';
import { hex } from '../../../bytes/notation';
import { Refusal } from '../../../bytes/refusal';
import { most } from '../../../bytes/sorted';
import { ABSENCE_REASONS } from '../../../model/address-space';
import { addressSpaceNamed, type Core } from '../../../model/core';
import type { Range } from '../../protocol';

export function fileOffsetOf(core: Core, { space, position }: Place): number | undefined {
  return space === 'file' ? Number(position) : addressSpaceNamed(core, space).runFrom(position).offset;
}

export function readAvailable(core: Core, { space, position }: Place, length: number): Uint8Array {
  return space === 'file'
    ? core.source.read(Number(position), length)
    : addressSpaceNamed(core, space).readAvailable(position, length);
}

/** Ends a sentence that begins with the position. */
export function absenceAt(core: Core, { space, position }: Place): string | undefined {
  const memory = addressSpaceNamed(core, space);
  if (space !== 'file') return memory.absenceOf(memory.runFrom(position).state);
  return position >= core.source.size ? ABSENCE_REASONS['cut-off'] : undefined;
}

export function requireReadable(core: Core, { space, start, end }: Range): void {
  const size = BigInt(core.source.size);
  if (space !== 'file') addressSpaceNamed(core, space).requireReadable(start, end);
  else if (end > size) throw new Refusal(`Offset ${hex(most(start, size))} ${ABSENCE_REASONS['cut-off']}.`);
}
