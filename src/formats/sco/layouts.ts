/** The structures of core(FP) and of the headers that it cites. All is little-endian i386. */
import type { FieldType } from '../../bytes/field';
import { flagNames, type Names, utcTime } from '../../bytes/notation';
import { chars, i16, i32, raw, sized, u8, u16, u32 } from '../../bytes/scalars';
import type { Abi } from '../../bytes/source';
import { type Layout, type Member, type Read, struct } from '../../bytes/struct';

export const ABI: Abi = { littleEndian: true, wordSize: 4, maxAlign: 4 };
export const PAGE_SIZE = 4096;

export const CORES = { MAGIC: 5, UAREA: 9, PREGION: 12, PROC: 17, ITIMER: 21, SCOUTSNAME: 25, OFFSETS: 29 } as const;
export const SECTION_TYPES: Names = Object.fromEntries(
  Object.entries(CORES).map(([name, type]) => [type, `CORES_${name}`]),
);
const COREMAGIC_NUMBER = 0x2e696564;
export const COREMAGIC_INVALID = 0x66696566;
export const MAGICS: Names = {
  [COREMAGIC_NUMBER]: 'COREMAGIC_NUMBER: believed valid',
  [COREMAGIC_INVALID]: 'COREMAGIC_INVALID: may be corrupt',
};

const common = {
  cs_stype: u8.named(SECTION_TYPES),
  cs_hsize: u8.means('Size of this header; later releases may grow it'),
  cs_osize: u16.means('Size of the optional information after the header'),
};

function headWith(cs_x: Member, cs_vaddr: FieldType<number>): Layout<Head> {
  return struct('coresecthead', {
    ...common,
    cs_x,
    cs_vaddr,
    cs_vsize: sized(u32, 'Size of the contents'),
    cs_sseek: i32.described((offset) => ({
      decimal: false,
      about: 'Where the contents lie',
      link: offset < 0 ? undefined : { space: 'file', position: BigInt(offset) },
    })),
    cs_hseek: i32.fileOffset('The next header').explained((offset) => (offset > 0 ? undefined : 'ends the chain')),
  });
}

export type Head = Readonly<Record<keyof typeof common | 'cs_vaddr' | 'cs_vsize' | 'cs_sseek' | 'cs_hseek', number>>;

export const HEAD_SIZE = 24;
const otherAddress = u32.hex().means('Address of the contents; for a kernel structure, in the kernel');
export const plainHead = headWith(u32.hex().means('Reserved'), otherAddress);
export const magicUnion = struct('cs_x', { csx_magic: u32.hex().named(MAGICS) });
export const magicHead = headWith(magicUnion, otherAddress);

export const regionFlags = struct('csx_preg', { csxp_rflg: u16, csxp_rtyp: i16 });

export function permissionsOf(flags: number): string {
  return (flags & 2 ? 'r' : '-') + (flags & 1 ? 'w' : '-') + (flags & 4 ? 'x' : '-');
}

/** SCO's numbers for the region types were not found, so `type` is what the section's place shows it to be. */
export function regionHead(type: string): Layout<Head> {
  const csx_preg = struct('csx_preg', {
    csxp_rflg: u16
      .hex()
      .explained((flags) => flagNames(flags, { 1: 'PF_WRITE', 2: 'PF_READ', 4: 'PF_EXEC' }))
      .means("The pregion's p_flags"),
    csxp_rtyp: i16.explained(() => type).means("The pregion's p_type"),
  });
  return headWith(struct('cs_x', { csx_preg }), u32.address('Where the contents lay in memory'));
}

/** A field that holds the offset, within the u-area, of the user structure's field of the same name. */
function inUser(base: number, about: string): FieldType<number> {
  return u32.described((offset) => ({
    decimal: false,
    about: `Offset in the u-area of ${about}`,
    link: { space: 'file', position: BigInt(base + offset) },
  }));
}

export function coreOffsetsFor(base: number): Layout<Offsets> {
  return struct('coreoffsets', {
    u_info: u32.means('Format version').explained((version) => (version === 2 ? 'C_VERSION' : undefined)),
    u_user: inUser(0, 'itself').means('Where the user structure lies'),
    u_ldt: inUser(base, 'the LDT'),
    u_data: u32.fileOffset('Where the data lies'),
    u_stack: u32.fileOffset('Where the stack lies'),
    u_usize: sized(u32, 'Size of the u-area'),
    u_uaddr: u32.hex().means('Kernel address of the u-area'),
    u_ar0: inUser(base, 'the pointer to the registers'),
    u_fps: inUser(base, 'the FPU state'),
    u_fper: u32.means('Obsolete; always 0'),
    u_fpemul: inUser(base, "the FPU emulator's state"),
    u_fpvalid: inUser(base, 'the flag that the FPU state was saved'),
    u_weitek: inUser(base, 'the flag that a Weitek was used'),
    u_weitek_reg: inUser(base, "the Weitek's registers"),
    u_ssize: inUser(base, "the stack's size"),
    u_dsize: inUser(base, "the data's size"),
    u_tsize: inUser(base, "the text's size"),
    u_comm: inUser(base, "the program's name"),
    u_ldtlimit: inUser(base, "the LDT's size"),
    u_sub: inUser(base, "the stack's lowest address"),
    u_sdata: inUser(base, "the data's address"),
    u_mag: inUser(base, "the program's magic number"),
    u_sigreturn: inUser(base, 'the signal return address'),
    u_signal: inUser(base, 'the signal handlers'),
    uvstack: u32.address("The stack's last word"),
    uvtext: u32.address('The lowest address of the text'),
    size: u32.means('Size of this structure'),
  });
}

type UserField =
  | 'ldt'
  | 'ar0'
  | 'fps'
  | 'fpvalid'
  | 'weitek'
  | 'weitek_reg'
  | 'ssize'
  | 'dsize'
  | 'tsize'
  | 'comm'
  | 'ldtlimit'
  | 'sub'
  | 'sdata'
  | 'mag'
  | 'sigreturn'
  | 'signal';
export type Offsets = Readonly<
  Record<
    `u_${UserField | 'info' | 'user' | 'data' | 'stack' | 'usize' | 'uaddr' | 'fper'}` | 'uvstack' | 'uvtext',
    number
  >
>;

export const OFFSETS_SIZE = 108;

export const offsetsInformation = struct('optional information', {
  sections: u32.means('Sections in the chain, without CORES_MAGIC'),
  header: u32.fileOffset("This section's header"),
});

export const scoutsname = struct('scoutsname', {
  sysname: chars(9),
  nodename: chars(9),
  release: chars(16),
  kernelid: chars(20),
  machine: chars(9),
  bustype: chars(9),
  sysserial: chars(10),
  sysorigin: u16,
  sysoem: u16,
  numuser: chars(9).means('Licensed users'),
  numcpu: u16.means('Number of CPUs'),
});

const time = (about: string): Member => i32.means(about).explained((seconds) => (seconds ? utcTime(seconds) : 'never'));

/** As the system call gives it. That a core holds the same form is inferred. */
export const shmidDs = struct('shmid_ds', {
  uid: u16.means('Owner'),
  gid: u16,
  cuid: u16.means('Creator'),
  cgid: u16,
  mode: u16.explained((mode) => `0${mode.toString(8)}`),
  seq: u16,
  key: u32.hex(),
  shm_segsz: sized(u32, 'Size'),
  shm_reg: raw(8).means("For the kernel's use"),
  shm_lpid: u16.means('The last process to use it'),
  shm_cpid: u16.means('The process that made it'),
  shm_nattch: u16.means('Attachments'),
  shm_cnattch: u16,
  shm_atime: time('Last attached'),
  shm_dtime: time('Last detached'),
  shm_ctime: time('Last changed'),
});

const timeval = struct('timeval', { tv_sec: i32, tv_usec: i32 });

export function secondsOf({ tv_sec, tv_usec }: Read<typeof timeval>): string {
  return `${tv_sec + tv_usec / 1e6} s`;
}

export const itimerval = struct('itimerval', {
  it_interval: timeval.explained(secondsOf).means('The period'),
  it_value: timeval.explained(secondsOf).means('The time left'),
});

export const TIMER_NAMES = ['ITIMER_REAL', 'ITIMER_VIRTUAL', 'ITIMER_PROF'];
