import { type ByteSource, sliceOf } from '../../bytes/source';
import { regionOf } from '../../model/memory-layout';
import type { Region } from '../../model/region';
import type { Link, Trailer } from './chain';
import { ABI, type Offsets, PAGE_SIZE, permissionsOf, regionFlags } from './layouts';
import type { User } from './user-area';

/** The numbers that related kernels use. SCO's own were not found. */
const LIKELY_TYPES: Readonly<Partial<Record<number, readonly [type: string, label: string]>>> = {
  2: ['PT_DATA', 'data'],
  3: ['PT_STACK', 'stack'],
  4: ['PT_SHMEM', 'shared memory'],
  7: ['PT_LIBDAT', 'library data'],
};

export interface ChainedRegion {
  readonly region: Region;
  readonly type: string;
}

/** The manual's identities tell a region's type where its number cannot. */
export function chainedRegion(source: ByteSource, link: Link, offsets: Offsets | undefined): ChainedRegion {
  const { csxp_rflg = 0, csxp_rtyp = 0 } = regionFlags.readPart(sliceOf(source, link.offset + 4, 4, ABI));
  const sure =
    LIKELY_TYPES[
      link.cs_osize > 0 ? 4 : link.cs_sseek === offsets?.u_stack ? 3 : link.cs_sseek === offsets?.u_data ? 2 : 0
    ];
  const likely = LIKELY_TYPES[csxp_rtyp];
  const [type, label] =
    sure ??
    (likely ? likely.map((name) => `probably ${name}`) : ['a type that is not known', `memory of type ${csxp_rtyp}`]);
  const kind = (sure ?? likely)?.[0] === 'PT_STACK' ? 'stack' : 'data';
  const look = { kind, label: label ?? '', permissions: permissionsOf(csxp_rflg) } as const;
  return { type: type ?? '', region: regionOf(look, BigInt(link.cs_vaddr), BigInt(link.cs_vsize), link.cs_sseek) };
}

/** Where the u-area ends. Version 1 holds only its first two pages, whatever u_usize says. */
export function userEnd({ offsets, offset }: Trailer): number {
  const ends = [offsets.u_data, offsets.u_stack].filter((start) => start >= offsets.u_user + 2 * PAGE_SIZE);
  return Math.min(offsets.u_user + offsets.u_usize, offset, ...(offsets.u_info === 1 ? ends : []));
}

/** Data and stack by coreoffsets alone. Each is not dumped if its offset lies outside the space for it. */
export function plainRegions(trailer: Trailer, user: User, mayBeDumped: boolean): { data: Region; stack: Region } {
  const { u_data, u_stack } = trailer.offsets;
  const isInside = (offset: number): boolean => mayBeDumped && offset >= userEnd(trailer) && offset < trailer.offset;
  function region(kind: 'data' | 'stack', address = 0, pages = 0, offset = 0, end = 0): Region {
    const whole = regionOf({ kind, label: kind }, BigInt(address), BigInt(pages * PAGE_SIZE));
    return isInside(offset)
      ? { ...whole, offset, dumpedSize: Math.max(0, Math.min(pages * PAGE_SIZE, end - offset)) }
      : whole;
  }
  return {
    data: region(
      'data',
      user['u_exdata.ux_datorg'],
      user.u_dsize,
      u_data,
      isInside(u_stack) && u_stack >= u_data ? u_stack : trailer.offset,
    ),
    stack: region('stack', user.u_sub, user.u_ssize, u_stack, trailer.offset),
  };
}
