/** Reading by file offset or by address alike. */
import type { Place } from '../bytes/field';
import { hex } from '../bytes/notation';
import { Refusal } from '../bytes/refusal';
import { ABSENCE_REASONS } from '../model/address-space';
import type { Core } from '../model/core';
import type { Range } from './protocol';

export function fileOffsetOf({ memory }: Core, { space, position }: Place): number | undefined {
  return space === 'file' ? Number(position) : memory.runFrom(position).offset;
}

export function readAvailable({ source, memory }: Core, { space, position }: Place, length: number): Uint8Array {
  return space === 'file' ? source.read(Number(position), length) : memory.readAvailable(position, length);
}

/** Ends a sentence that begins with the position. */
export function absenceAt({ source, memory }: Core, { space, position }: Place): string | undefined {
  if (space === 'memory') return ABSENCE_REASONS[memory.runFrom(position).state];
  return position >= source.size ? ABSENCE_REASONS['cut-off'] : undefined;
}

export function requireReadable({ source, memory }: Core, { space, start, end }: Range): void {
  if (space === 'memory') memory.requireReadable(start, end);
  else if (end > source.size)
    throw new Refusal(`Offset ${hex(start > source.size ? start : source.size)} ${ABSENCE_REASONS['cut-off']}.`);
}
