/** What corex(C) does: a version 1 core is two pages of the u-area, the data, the stack and coreoffsets. */
import { Refusal } from '../../bytes/refusal';
import { viewOf } from '../../bytes/scalars';
import { contains } from '../../bytes/sorted';
import { type ByteSource, subSlice } from '../../bytes/source';
import type { Conversion, Piece } from '../../model/core';
import type { Region } from '../../model/region';
import type { Span } from '../../model/section';
import { magicLink, type Trailer } from './chain';
import { ABI, coreOffsetsFor, type Offsets, PAGE_SIZE } from './layouts';
import { registersOffset, type User, userSlice } from './user-area';

const USER_SIZE = 2 * PAGE_SIZE;

/** Version 1 takes a region's address from the user structure, so the copy must begin at that address. */
function pieceOf(source: ByteSource, region: Region | undefined, statedAddress = 0): Span {
  if (!region || region.dumpedSize === 0) return { offset: 0, size: 0 };
  if (region.offset + region.dumpedSize > source.size)
    throw new Refusal(`The ${region.label} of this core is cut off, so it cannot be converted.`);
  if (!contains(region, BigInt(statedAddress)))
    throw new Refusal(
      `The user structure puts the ${region.label} elsewhere than its section does, so version 1 cannot describe it.`,
    );
  const skipped = statedAddress - Number(region.start);
  return { offset: region.offset + skipped, size: region.dumpedSize - skipped };
}

export function corex(source: ByteSource, trailer: Trailer, user: User, regions: readonly Region[]): Conversion {
  function pieces(): Piece[] {
    const area = subSlice(userSlice(source, trailer.offsets, trailer.offset), 0, USER_SIZE);
    if (registersOffset(area, trailer.offsets) === undefined)
      throw new Refusal('The registers are not in the first two pages of the u-area, so version 1 cannot hold them.');
    const pages = new Uint8Array(USER_SIZE);
    pages.set(area.bytes);
    const magic = area.offset === 0 ? magicLink(source) : undefined;
    if (magic)
      pages.fill(0, 0, Math.min(256, Math.max(magic.cs_hsize + magic.cs_osize, magic.cs_sseek + magic.cs_vsize)));

    const data = pieceOf(
      source,
      regions.find(({ label, dumpedSize }) => label === 'data' && dumpedSize > 0),
      user['u_exdata.ux_datorg'],
    );
    const stack = pieceOf(
      source,
      regions.find(({ label, dumpedSize }) => label === 'stack' && dumpedSize > 0),
      user.u_sub,
    );
    const offsets = new Uint8Array(source.read(trailer.offset, trailer.size));
    const changes: [keyof Offsets, number][] = [
      ['u_info', 1],
      ['u_user', 0],
      ['u_data', data.size > 0 ? USER_SIZE : 0],
      ['u_stack', stack.size > 0 ? USER_SIZE + data.size : 0],
    ];
    for (const [name, value] of changes) viewOf(offsets).setUint32(coreOffsetsFor(0).offsetOf(name, ABI), value, true);
    return [pages, data, stack, offsets];
  }
  return {
    name: 'sco-v1',
    title: 'Version 1 core, as corex makes',
    loses: 'It keeps the data, the stack and two pages of the u-area, and may lose part of the LDT.',
    pieces,
  };
}
