/** The dynamic linker's list of what it loaded, for cores that have no list of mapped files. */
import { i32, readWord, viewOf, word } from '../../bytes/scalars';
import { indexAtOrBelow } from '../../bytes/sorted';
import { type Layout, struct } from '../../bytes/struct';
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

/** The head of the list, if this entry leads to a list that begins with the section the entry is in. */
function listHead(memory: Memory, entry: bigint, tag: bigint, value: bigint): bigint | undefined {
  const debug =
    tag === DT_DEBUG
      ? value
      : memory.word(tag === DT_MIPS_RLD_MAP ? value : BigInt.asUintN(memory.abi.wordSize * 8, entry + value));
  const head = readAt(memory, rDebug, debug)?.r_map;
  const first = readAt(memory, linkMap, head);
  return first?.l_prev === 0n && first.l_ld <= entry && entry - first.l_ld < MAX_DYNAMIC_SIZE ? head : undefined;
}

/** The program's headers would say where its dynamic section is, but they are seldom dumped in such a core. */
function findHead(memory: Memory, inProgram: bigint): bigint | undefined {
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

/** The program comes first. `inProgram` is any address in its first mapping. */
export function readLinkMap(memory: Memory, inProgram: bigint): Link[] {
  const links: Link[] = [];
  const seen = new Set<bigint>();
  for (let at = findHead(memory, inProgram); at && !seen.has(at) && links.length < MAX_LINKS; ) {
    seen.add(at);
    const entry = readAt(memory, linkMap, at);
    if (!entry) break;
    links.push({ path: memory.string(entry.l_name)?.text, bias: entry.l_addr, dynamic: entry.l_ld });
    at = entry.l_next;
  }
  return links;
}
