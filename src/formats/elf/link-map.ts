/** The dynamic linker's list of what it loaded. */
import { i32, readWord, viewOf, word } from '../../bytes/scalars';
import { type Extent, indexAtOrBelow } from '../../bytes/sorted';
import { type Layout, type Read, struct } from '../../bytes/struct';
import type { AddressSpace } from '../../model/address-space';
import type { Mapping } from '../../model/region';
import { type LoadList, readLoadList } from './openbsd-loads';

const DT_DEBUG = 21;
/** On MIPS the dynamic section is read-only, and these say where the pointer is kept instead. */
const DT_MIPS_RLD_MAP = 0x70000016;
const DT_MIPS_RLD_MAP_REL = 0x70000035;

const MAPPINGS_SEARCHED = 16;
const MAX_BYTES_SEARCHED = 4 << 20;
/** OpenBSD on the i386 keeps a module's data this far above its code. */
const FAR_DATA = 0x2000_0000n;
const MAX_DYNAMIC_SIZE = 4096n;
const MAX_LINKS = 100_000;
const MAX_NAMESPACES = 16;
/** The public part of `r_debug`, or of a `link_map`. */
const RECORD_WORDS = 6;

const rDebug = struct('r_debug', { r_version: i32, r_map: word });
/** `r_more` is the linker's own `link_map` on Solaris, and with glibc the `r_debug` of the next namespace. */
const rDebug2 = struct('r_debug', {
  r_version: i32,
  r_map: word,
  r_brk: word,
  r_state: i32,
  r_ldbase: word,
  r_more: word,
});
const links = { l_name: word, l_ld: word, l_next: word, l_prev: word };
const linkMap = struct('link_map', { l_addr: word, ...links });
const bsdMipsLinkMap = struct('link_map', { l_addr: word, l_offs: word, ...links });

type Entry = Read<typeof linkMap>;

export interface Link {
  /** Empty for the program on Linux, and missing when the text was not dumped. */
  readonly path?: string;
  /** The bias, or on some systems the start. They are the same for a file that is linked at 0. */
  readonly base: bigint;
  readonly dynamic: bigint;
  readonly loads?: LoadList['loads'];
}

type Memory = AddressSpace<Mapping>;

function readAt<V>(memory: Memory, layout: Layout<V>, address: bigint | undefined): V | undefined {
  return address ? layout.read(memory.slice(address, layout.size(memory.abi))) : undefined;
}

interface Root {
  readonly layout: Layout<Entry>;
  /** Where the pointer to `r_debug` is kept, on MIPS. */
  readonly slot: bigint;
  readonly debug: bigint;
}

/** Only if this entry leads to a list that begins with the section the entry is in. */
function rootFrom(memory: Memory, entry: bigint, tag: number, value: bigint): Root | undefined {
  const slot = tag === DT_MIPS_RLD_MAP_REL ? BigInt.asUintN(memory.abi.wordSize * 8, entry + value) : value;
  const debug = (tag === DT_DEBUG ? value : memory.word(slot)) ?? 0n;
  const head = readAt(memory, rDebug, debug)?.r_map;
  const layout = [linkMap, bsdMipsLinkMap].find((each: Layout<Entry>) => {
    const first = readAt(memory, each, head);
    return first?.l_prev === 0n && first.l_ld <= entry && entry - first.l_ld < MAX_DYNAMIC_SIZE;
  });
  return layout && { layout, slot, debug };
}

/** The program's headers would say where its dynamic section is, but they are seldom dumped in such a core. */
function findRoot(memory: Memory, inProgram: bigint): Root | undefined {
  const { wordSize, littleEndian } = memory.abi;
  const lowHalf = littleEndian ? 0 : wordSize - 4;
  const searched = (wordSize === 4 ? [inProgram, inProgram + FAR_DATA] : [inProgram]).flatMap((address) => {
    const first = Math.max(0, indexAtOrBelow(memory.regions, address));
    return memory.regions.slice(first, first + MAPPINGS_SEARCHED);
  });
  for (const { start, dumpedSize } of new Set(searched)) {
    const view = viewOf(memory.readAvailable(start, Math.min(dumpedSize, MAX_BYTES_SEARCHED)));
    for (let at = 0; at + 2 * wordSize <= view.byteLength; at += wordSize) {
      const tag = view.getUint32(at + lowHalf, littleEndian);
      if (tag !== DT_DEBUG && tag !== DT_MIPS_RLD_MAP && tag !== DT_MIPS_RLD_MAP_REL) continue;
      const root = rootFrom(memory, start + BigInt(at), tag, readWord(view, at + wordSize, memory.abi));
      if (root) return root;
    }
  }
  return undefined;
}

/** The head of each list, and the `r_debug` that leads to it. */
function* listsFrom(memory: Memory, root: Root): Generator<{ debug: bigint; head: bigint }> {
  for (let [debug, count] = [root.debug, 0]; count < MAX_NAMESPACES; count++) {
    const { r_version = 0, r_map } = readAt(memory, rDebug, debug) ?? {};
    if (r_map === undefined) return;
    yield { debug, head: r_map };
    const { r_ldbase, r_more } = readAt(memory, rDebug2, debug) ?? {};
    if (r_version !== 2 || !r_more) return;
    if (memory.word(r_more) === r_ldbase) {
      yield { debug, head: r_more };
      return;
    }
    debug = r_more;
  }
}

function* entriesFrom(memory: Memory, root: Root): Generator<[bigint, Entry]> {
  const seen = new Set<bigint>();
  for (const { head } of listsFrom(memory, root)) {
    for (let at = head; !seen.has(at) && seen.size < MAX_LINKS; ) {
      seen.add(at);
      const entry = readAt(memory, root.layout, at);
      if (!entry) break;
      yield [at, entry];
      at = entry.l_next;
    }
  }
}

/** The program comes first. `inProgram` is any address in its first mapping. */
export function readLinkMap(memory: Memory, inProgram: bigint): Link[] {
  const root = findRoot(memory, inProgram);
  return [...(root ? entriesFrom(memory, root) : [])].map(([at, { l_name, l_addr, l_ld }]) => ({
    path: memory.string(l_name)?.text,
    base: l_addr,
    dynamic: l_ld,
    loads: readLoadList(memory, at, l_ld)?.loads,
  }));
}

/** Where each entry lies, by its module's dynamic section. */
export function linkRecords(memory: Memory, inProgram: bigint | undefined): Map<bigint, bigint> {
  const root = inProgram === undefined ? undefined : findRoot(memory, inProgram);
  return new Map([...(root ? entriesFrom(memory, root) : [])].map(([at, { l_ld }]) => [l_ld, at]));
}

/** All the memory that a debugger reads to list the libraries. */
export function linkMapMemory(memory: Memory, inProgram: bigint): Extent[] {
  const root = findRoot(memory, inProgram);
  if (!root) return [];
  const from = (start: bigint, size: number): Extent => ({ start, end: start + BigInt(size) });
  const recordSize = RECORD_WORDS * memory.abi.wordSize;
  return [
    from(root.slot, recordSize),
    ...[...listsFrom(memory, root)].map(({ debug }) => from(debug, recordSize)),
    ...[...entriesFrom(memory, root)].flatMap(([at, { l_name, l_ld }]) => [
      from(at, recordSize),
      from(l_name, (memory.string(l_name)?.byteLength ?? 0) + 1),
      from(l_ld, dynamicSize(memory, l_ld)),
      ...(readLoadList(memory, at, l_ld)?.records ?? []),
    ]),
  ];
}

function dynamicSize(memory: Memory, start: bigint): number {
  const entrySize = 2 * memory.abi.wordSize;
  let size = 0;
  while (size < MAX_DYNAMIC_SIZE && memory.word(start + BigInt(size))) size += entrySize;
  return size + entrySize;
}
