/** The dynamic linker's list of what it loaded, for cores that have no list of mapped files. */
import { i32, readWord, viewOf, word } from '../../bytes/scalars';
import { type Extent, indexAtOrBelow } from '../../bytes/sorted';
import { type Layout, type Read, struct } from '../../bytes/struct';
import type { AddressSpace } from '../../model/address-space';
import type { Mapping } from '../../model/region';

const DT_DEBUG = 21n;
/** On MIPS the dynamic section is read-only, and these say where the pointer is kept instead. */
const DT_MIPS_RLD_MAP = 0x70000016n;
const DT_MIPS_RLD_MAP_REL = 0x70000035n;

const MAPPINGS_SEARCHED = 8;
const MAX_BYTES_SEARCHED = 4 << 20;
const MAX_DYNAMIC_SIZE = 4096n;
const MAX_LINKS = 100_000;
/** The public part of `r_debug`, or of a `link_map`. */
const RECORD_WORDS = 6;

const rDebug = struct('r_debug', { r_version: i32, r_map: word });
const linkMap = struct('link_map', { l_addr: word, l_name: word, l_ld: word, l_next: word, l_prev: word });

export interface Link {
  /** Empty for the program, and missing when the text was not dumped. */
  readonly path?: string;
  readonly bias: bigint;
  readonly dynamic: bigint;
}

type Memory = AddressSpace<Mapping>;

function readAt<V>(memory: Memory, layout: Layout<V>, address: bigint | undefined): V | undefined {
  return address ? layout.read(memory.slice(address, layout.size(memory.abi))) : undefined;
}

interface Head {
  readonly address: bigint;
  /** What a debugger reads on its way there, apart from the program's dynamic section. */
  readonly way: readonly bigint[];
}

/** The head of the list, if this entry leads to a list that begins with the section the entry is in. */
function listHead(memory: Memory, entry: bigint, tag: bigint, value: bigint): Head | undefined {
  const slot = tag === DT_MIPS_RLD_MAP_REL ? BigInt.asUintN(memory.abi.wordSize * 8, entry + value) : value;
  const debug = (tag === DT_DEBUG ? value : memory.word(slot)) ?? 0n;
  const address = readAt(memory, rDebug, debug)?.r_map ?? 0n;
  const first = readAt(memory, linkMap, address);
  return first?.l_prev === 0n && first.l_ld <= entry && entry - first.l_ld < MAX_DYNAMIC_SIZE
    ? { address, way: [slot, debug] }
    : undefined;
}

/** The program's headers would say where its dynamic section is, but they are seldom dumped in such a core. */
function findHead(memory: Memory, inProgram: bigint): Head | undefined {
  const { wordSize } = memory.abi;
  const first = Math.max(0, indexAtOrBelow(memory.regions, inProgram));
  for (const { start, dumpedSize } of memory.regions.slice(first, first + MAPPINGS_SEARCHED)) {
    const view = viewOf(memory.readAvailable(start, Math.min(dumpedSize, MAX_BYTES_SEARCHED)));
    for (let at = 0; at + 2 * wordSize <= view.byteLength; at += wordSize) {
      const tag = readWord(view, at, memory.abi);
      if (tag !== DT_DEBUG && tag !== DT_MIPS_RLD_MAP && tag !== DT_MIPS_RLD_MAP_REL) continue;
      const head = listHead(memory, start + BigInt(at), tag, readWord(view, at + wordSize, memory.abi));
      if (head !== undefined) return head;
    }
  }
  return undefined;
}

function* entriesFrom(memory: Memory, head: Head | undefined): Generator<[bigint, Read<typeof linkMap>]> {
  const seen = new Set<bigint>();
  for (let at = head?.address; at && !seen.has(at) && seen.size < MAX_LINKS; ) {
    seen.add(at);
    const entry = readAt(memory, linkMap, at);
    if (!entry) return;
    yield [at, entry];
    at = entry.l_next;
  }
}

/** The program comes first. `inProgram` is any address in its first mapping. */
export function readLinkMap(memory: Memory, inProgram: bigint): Link[] {
  return [...entriesFrom(memory, findHead(memory, inProgram))].map(([, { l_name, l_addr, l_ld }]) => ({
    path: memory.string(l_name)?.text,
    bias: l_addr,
    dynamic: l_ld,
  }));
}

/** All the memory that a debugger reads to list the libraries. */
export function linkMapMemory(memory: Memory, inProgram: bigint): Extent[] {
  const head = findHead(memory, inProgram);
  const from = (start: bigint, size: number): Extent => ({ start, end: start + BigInt(size) });
  const recordSize = RECORD_WORDS * memory.abi.wordSize;
  return [
    ...(head?.way ?? []).map((address) => from(address, recordSize)),
    ...[...entriesFrom(memory, head)].flatMap(([at, { l_name, l_ld }]) => [
      from(at, recordSize),
      from(l_name, (memory.string(l_name)?.byteLength ?? 0) + 1),
      from(l_ld, dynamicSize(memory, l_ld)),
    ]),
  ];
}

function dynamicSize(memory: Memory, start: bigint): number {
  const entrySize = 2 * memory.abi.wordSize;
  let size = 0;
  while (size < MAX_DYNAMIC_SIZE && memory.word(start + BigInt(size))) size += entrySize;
  return size + entrySize;
}
