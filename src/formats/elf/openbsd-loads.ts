/** OpenBSD's ld.so keeps a list of each module's segments, which makes up for those that its kernel leaves out of a core. */
import { i32, u32, word } from '../../bytes/scalars';
import { byStart, contains, type Extent, most } from '../../bytes/sorted';
import { type Layout, struct } from '../../bytes/struct';
import { protectionOf } from '../../elf/segments';
import type { AddressSpace } from '../../model/address-space';
import type { Mapping } from '../../model/region';

const SMALLEST_PAGE = 4096n;
const MAX_LOADS = 16;

/** libexec/ld.so/resolve.h. The first five members are the public `link_map`. */
const elfObject = struct('elf_object', {
  obj_base: word,
  load_name: word,
  load_dyn: word,
  next: word,
  prev: word,
  load_base: word,
  load_list: word,
  load_size: u32,
});
const loadList = struct('load_list', { next: word, start: word, size: word, prot: i32 });

export interface LoadList {
  /** In address order. */
  readonly loads: readonly (Extent & { readonly permissions: string })[];
  /** The memory that they were read from. */
  readonly records: readonly Extent[];
}

/** Nothing, unless what follows the `link_map` at `object` is such a list, with the dynamic section in it. */
export function readLoadList(memory: AddressSpace<Mapping>, object: bigint, dynamic: bigint): LoadList | undefined {
  const records: Extent[] = [];
  function read<V>(layout: Layout<V>, start: bigint): V | undefined {
    const size = layout.size(memory.abi);
    records.push({ start, end: start + BigInt(size) });
    return layout.read(memory.slice(start, size));
  }
  const pageEnd = (address: bigint): bigint => (address + SMALLEST_PAGE - 1n) & -SMALLEST_PAGE;
  const { load_list = 0n, load_size = 0 } = read(elfObject, object) ?? {};
  const loads: (Extent & { permissions: string })[] = [];
  for (let at = load_list; at !== 0n; ) {
    const entry = records.length <= MAX_LOADS ? read(loadList, at) : undefined;
    if (!entry || entry.prot >>> 3 !== 0 || entry.start % SMALLEST_PAGE !== 0n) return undefined;
    const { start, size, prot, next } = entry;
    if (start + size > memory.limit) return undefined;
    if (size > 0n) loads.push({ start, end: pageEnd(start + size), permissions: protectionOf(prot) });
    at = next;
  }
  const [first, last] = [loads.sort(byStart)[0], loads.at(-1)];
  if (!first || !last || !loads.some((load) => contains(load, dynamic))) return undefined;
  // The sizes leave out the bss.
  const end = pageEnd(first.start + BigInt(load_size));
  const hasBss = memory.regionAt(end - 1n) !== undefined;
  return { loads: hasBss ? loads.with(-1, { ...last, end: most(last.end, end) }) : loads, records };
}
