/** The headers: the manual's core_dump, and the core_dumpx and core_dumpxx that AIX 4.3 and later write. */

import type { FieldType } from '../../bytes/field';
import { flagNames, hex, type Names, numbered } from '../../bytes/notation';
import { Refusal } from '../../bytes/refusal';
import { raw, sized, u8, u16, u32, u64 } from '../../bytes/scalars';
import type { Slice } from '../../bytes/source';
import { type Read, struct } from '../../bytes/struct';
import { aix } from '../../os/aix';
import { signalField } from '../../os/system';

export const FLAGS = {
  FULL_CORE: [0x01, 'the core holds the data sections'],
  CORE_VERSION_1: [0x02, 'AIX 4 or later wrote the core'],
  MSTS_VALID: [0x04, "the core holds the other threads' state"],
  CORE_BIGDATA: [0x08, 'the core holds big data'],
  UBLOCK_VALID: [0x10, 'the core holds the u_block'],
  USTACK_VALID: [0x20, 'the core holds the user stack'],
  LE_VALID: [0x40, 'the core holds at least one module'],
  CORE_TRUNC: [0x80, 'the core was truncated'],
} as const;

export function hasFlag(flags: number | undefined, name: keyof typeof FLAGS): boolean {
  return ((flags ?? 0) & FLAGS[name][0]) !== 0;
}

const FLAG_NAMES: Names = Object.fromEntries(Object.entries(FLAGS).map(([name, [mask]]) => [mask, name]));

const c_flag = u8.described((flags, { offset }) => ({
  decimal: false,
  meaning: flagNames(flags, FLAG_NAMES),
  children: Object.entries(FLAGS).map(([name, [mask, condition]]) => ({
    name,
    offset,
    size: 1,
    value: flags & mask ? 'set' : 'clear',
    about: `Bit ${hex(mask)}, which is set only if ${condition}`,
  })),
}));

const start = {
  c_signo: signalField(aix, u8),
  c_flag,
  c_entries: u16.means('Number of modules; 0 in the later headers'),
};

export const CORE_DUMPX_VERSION = 0x0feeddb1;
const CORE_DUMPXX_VERSION = 0x0feeddb2;

const count = (about: string): FieldType<bigint> => u64.decimal().means(about);

/** All that the Itanium's manual lists before c_flt. */
export const documented = {
  ...start,
  c_version: u32.hex().named({ [CORE_DUMPX_VERSION]: 'core_dumpx', [CORE_DUMPXX_VERSION]: 'core_dumpxx' }),
  c_fdsinfox: u64.fileOffset('The file descriptor table'),
  c_loader: u64.fileOffset('The loader region'),
  c_lsize: sized(u64, 'Size of the loader region'),
  c_n_thr: u32.means('Number of threads besides the faulting one'),
  c_thr: u64.fileOffset('Those threads'),
  c_segs: count('Number of segregion entries'),
  c_segregion: u64.fileOffset('The segregion table: shared memory'),
  c_stack: u64.fileOffset('The user stack'),
  c_stackorg: u64.address("The stack's lowest address"),
  c_size: sized(u64, 'Size of the stack'),
  c_data: u64.fileOffset('The user data'),
  c_dataorg: u64.address("The data's address"),
  c_datasize: sized(u64, 'Size of the data'),
  c_sdorg: u64.address('The privately loaded region'),
  c_sdsize: sized(u64, 'Its size'),
  c_vmregions: count('Number of anonymously mapped regions'),
  c_vmm: u64.fileOffset('The vm_infox table'),
};

const PROCESSORS = 'RS1 RSC RS2 601 604 603 620 630 A35 RS64-II RS64-III POWER4 MPC7450 POWER5 POWER6';

export const documentedHeader = struct('core_dumpxx', documented);
export type Header = Read<typeof documentedHeader>;

export const powerMembers = {
  ...documented,
  c_impl: u32
    .hex()
    .explained((bits) => numbered(0, PROCESSORS)[Math.log2(bits)])
    .means('The processor'),
  c_n_extctx: u32.means('Number of extended contexts'),
  c_cprs: u64.fileOffset('Checkpoint data'),
  c_extctx: u64.fileOffset('Extended contexts: vector registers'),
  c_ukeyctx: u64.fileOffset('User key contexts'),
  c_loader2: u64.fileOffset('The second loader list, with thread-local data'),
  c_lsize2: sized(u64, 'Its size'),
  c_reserved: raw(24),
};

export const POWER_HEADER_SIZE = 216;

export const oldStart = {
  ...start,
  c_tab: u32.fileOffset('The ld_info list'),
  c_stack: u32.fileOffset('The user stack'),
  c_size: sized(u32, 'Size of the stack'),
};

export const oldEnd = {
  c_nmsts: u32.means('Number of threads besides the faulting one').at(18472),
  c_msts: u32.fileOffset("Those threads' mstsave structures"),
  c_datasize: sized(u32, 'Size of the data'),
  c_data: u32.fileOffset('The user data'),
  c_vmregions: u32.means('Number of anonymously mapped regions'),
  c_vmm: u32.fileOffset('The vm_info table'),
};

export function isKnownVersion(version: number | undefined): boolean {
  return version === CORE_DUMPX_VERSION || version === CORE_DUMPXX_VERSION;
}

export function readHeader(head: Slice): Header {
  const header = documentedHeader.read(head);
  if (!header) throw new Refusal('This AIX core is cut off inside its header. Get a whole copy.');
  return header;
}
