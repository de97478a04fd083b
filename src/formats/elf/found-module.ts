import type { Extent } from '../../bytes/sorted';
import type { LoadedImage } from '../../elf/loaded-image';
import type { AddressSpace } from '../../model/address-space';
import type { Mapping } from '../../model/region';

export type Memory = AddressSpace<Mapping>;

export interface Part extends Extent {
  readonly permissions?: string;
  /** Set for a hole in the core, somewhere in which the module's code must lie. */
  readonly isHole?: boolean;
}

/** A module as one source of evidence gives it. It may overlap others. */
export interface Found extends Extent {
  readonly path: string;
  readonly image?: LoadedImage;
  readonly isProgram?: boolean;
  /** In address order, where the core has no segments for some of them. */
  readonly parts?: readonly Part[];
}

export function mayExecute(memory: Memory, address: bigint): boolean {
  const mapping = memory.regionAt(address);
  return mapping !== undefined && mapping.permissions?.[2] !== '-';
}

/** A program that reads an ELF file maps it too, but not as the file's headers ask. */
export function isLoaded(memory: Memory, { loads }: LoadedImage): boolean {
  return loads.every(
    ({ start, end, permissions }) => start === end || permissions[2] !== 'x' || mayExecute(memory, start),
  );
}
