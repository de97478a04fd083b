/** The first 1024 bytes of a core: the user structure, and then the kernel's stack with the registers at its top. */
import { pdp11Float, wordsSwapped } from '../../arch/pdp11';
import { FLOATING, flagsSlot, notPointer, range, slot } from '../../arch/slots';
import type { FieldType } from '../../bytes/field';
import { bitNames, inRadix, type Names, utcTime } from '../../bytes/notation';
import { bits, chars, u8, u16 } from '../../bytes/scalars';
import { array, type Layout, type Member, struct } from '../../bytes/struct';
import { describeUnixSignal, kernelNameOf } from '../../os/unix';

export const CLICK = 64;
const TICKS_PER_SECOND = 60;

const word = u16.hex();
const byte = u8.hex();
const long = bits(4).adjusted((value) => wordsSwapped(value, 4));
const kernelPointer = (about: string): Member => word.means(`Kernel pointer to ${about}`);
const clicks = (about: string): FieldType<number> => word.means(about).explained((count) => `${count * CLICK} bytes`);
const id = (type: FieldType<number>, about: string): FieldType<number> => type.decimal().means(about);

function ticks<N extends number | bigint>(type: FieldType<N>, about: string): Member {
  return type.means(about).explained((count) => `${(Number(count) / TICKS_PER_SECOND).toFixed(2)} s`);
}

export function handlerMeaning(handler: number): string {
  return handler === 0 ? 'default' : handler % 2 ? 'ignored' : `caught at ${inRadix(handler, 'octal')}`;
}

function handlers(count: number): FieldType<number[]> {
  return array(word.explained(handlerMeaning), count).means('What each signal does, by its number');
}

function openFiles(count: number): FieldType<number[]> {
  return array(
    word.explained((file) => (file ? 'open' : 'closed')),
    count,
  ).means('Kernel pointer for each file descriptor');
}

const pageDescriptor = word.explained(
  (value) =>
    `${['unmapped', 'read-only', 'unused', 'writable'][(value >> 1) & 3]}${value & 0o10 ? ', grows down' : ''}`,
);

const sizes = {
  u_tsize: clicks('Size of the pure text'),
  u_dsize: clicks('Size of the data'),
  u_ssize: clicks('Size of the stack'),
};
const u_dbuf = chars(14).means('The last name looked up: "core", not the program');
const u_ar0 = word.means('Kernel address of the saved r0');
const SEP = 'Whether instructions have a space of their own';

export const userV6 = struct('user', {
  u_rsav: array(word, 2).means("The kernel's r5 and sp at the last switch"),
  u_fsav: bits(50).described(() => ({ value: undefined, about: 'See Floating registers' })),
  u_segflg: byte.means('Whether I/O is to kernel space'),
  u_error: byte.means("The kernel's error code, not the program's errno"),
  u_uid: id(u8, 'Effective user id'),
  u_gid: id(u8, 'Effective group id'),
  u_ruid: id(u8, 'Real user id'),
  u_rgid: id(u8, 'Real group id'),
  u_procp: kernelPointer('the proc entry'),
  u_base: word.means('Address of the I/O under way: the writing of this core'),
  u_count: word.means('Bytes left of that I/O'),
  u_offset: long.means('File offset of that I/O'),
  u_cdir: kernelPointer('the current directory'),
  u_dbuf,
  u_dirp: kernelPointer('the path being looked up'),
  u_dent: struct('u_dent', { u_ino: id(u16, 'I-number'), u_name: chars(14) }).means('The directory entry of this core'),
  u_pdir: kernelPointer('the parent directory'),
  u_uisa: array(word, 16).means('Page address prototypes'),
  u_uisd: array(pageDescriptor, 16).means('Page descriptors: 8 for instructions, 8 for data'),
  u_ofile: openFiles(15),
  u_arg: array(word, 5)
    .means('The first is the signal')
    .explained(([signal = 0]) => [describeUnixSignal(signal), kernelNameOf(signal)].filter(Boolean).join(', ')),
  ...sizes,
  u_sep: word.means(SEP),
  u_qsav: array(word, 2).means('Kernel label for quits and interrupts'),
  u_ssav: array(word, 2).means('Kernel label for swapping'),
  u_signal: handlers(20),
  u_utime: ticks(word, 'User time'),
  u_stime: ticks(word, 'System time'),
  u_cutime: ticks(long, "Children's user time"),
  u_cstime: ticks(long, "Children's system time"),
  u_ar0,
  u_prof: array(word, 4).means('Profiling arguments'),
  u_intflg: byte.means('Whether a system call was interrupted'),
});

export const MAGICS: Names = Object.fromEntries([
  [0o407, 'text and data together'],
  [0o410, 'pure text'],
  [0o411, 'separate instruction space'],
]);

export const userV7 = struct('user', {
  u_fper: word.means('Floating error code').at(12),
  u_fpsaved: word.means('Whether the floating registers were saved'),
  u_uid: id(u16, 'Effective user id').at(68),
  u_gid: id(u16, 'Effective group id'),
  u_ruid: id(u16, 'Real user id'),
  u_rgid: id(u16, 'Real group id'),
  u_dbuf: u_dbuf.at(96),
  u_ofile: openFiles(20).at(194),
  u_arg: array(word, 5).means('Arguments of the last system call; the signal is not here').at(254),
  ...sizes,
  u_signal: handlers(17).at(294),
  u_utime: ticks(long, 'User time'),
  u_stime: ticks(long, 'System time'),
  u_cutime: ticks(long, "Children's user time"),
  u_cstime: ticks(long, "Children's system time"),
  u_ar0,
  u_sep: byte.means(SEP).at(355),
  u_exdata: struct('u_exdata', {
    ux_mag: word.named(MAGICS),
    ux_tsize: word.means('Bytes of text; 0 with magic 0407'),
    ux_dsize: word.means('Bytes of data'),
    ux_bsize: word.means('Bytes of bss'),
    ux_ssize: word.means('Bytes of symbols'),
    ux_entloc: word.means('Entry point'),
    ux_unused: word,
    ux_relflg: word.means('Whether relocation was stripped'),
  })
    .means("A copy of the program's header")
    .at(360),
  u_comm: chars(14).means("The program's name"),
  u_start: long.decimal().explained(utcTime).means('When the process started'),
});

export const TRAP_TYPES: Names = Object.fromEntries([
  [0o20, 'bus error'],
  [0o21, 'illegal instruction'],
  [0o22, 'trace or breakpoint trap'],
  [0o23, 'IOT instruction'],
  [0o25, 'EMT instruction'],
  [0o26, 'system call'],
  [0o30, 'floating point exception'],
  [0o31, 'segmentation violation'],
]);

export const REGISTERS_OFFSET = 0o1750;
const at = <T>(offset: number, type: FieldType<T>): FieldType<T> => type.at(offset - REGISTERS_OFFSET);

export const registers = struct('registers', {
  r2: at(0o1750, slot(2)),
  r3: at(0o1752, slot(2)),
  r4: at(0o1754, slot(2)),
  r5: at(0o1756, slot(2)),
  trap: at(0o1762, word.named(TRAP_TYPES).means('How the kernel was last entered')),
  sp: at(0o1764, slot(2)),
  r1: at(0o1766, slot(2)),
  r0: at(0o1772, slot(2)),
  pc: at(0o1774, slot(2)),
  ps: at(0o1776, flagsSlot(slot(2), 'C V Z N T')),
});

export const DOUBLE_MODE = 0o200n;

function fpsrMeaning(value: bigint): string {
  return `${value & DOUBLE_MODE ? 'double' : 'single'} ${bitNames(value, 'C V Z N - - long - - - - - - - - error')}`.trim();
}

/**
 * The status word, and six registers of `size` bytes in slots of `stride`. With `invalid`, the reason why the
 * slots mean nothing, they are shown as bits and are not offered as registers.
 */
export function floatingArea(
  order: readonly number[],
  size: number,
  stride: number,
  invalid?: string,
): Layout<unknown> {
  const stored = slot(size, FLOATING).adjusted((value) => wordsSwapped(value, size));
  const register = stored.described((value) => {
    const float = pdp11Float(value, size);
    return invalid
      ? { registerGroup: undefined, meaning: 'not valid', about: invalid }
      : { float, meaning: float.text };
  });
  const fpsr = notPointer(slot(2, FLOATING)).explained((value) =>
    invalid ? `not valid: ${invalid}` : fpsrMeaning(value),
  );
  return struct('floating registers', {
    fpsr,
    ...Object.fromEntries(range(6).map((index) => [`fr${order[index]}`, register.at(2 + index * stride)])),
  });
}
