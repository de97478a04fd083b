/** The user structure. Its layout changes between releases, so each field is found through coreoffsets. */
import { i386, i386Registers } from '../../arch/i386';
import { checkedFsave } from '../../arch/x86-state';
import type { Field } from '../../bytes/field';
import { hex } from '../../bytes/notation';
import { chars, raw, u8, u16, u32 } from '../../bytes/scalars';
import { type ByteSource, type Slice, sliceOf, subSlice } from '../../bytes/source';
import { array, type Layout, struct } from '../../bytes/struct';
import { textAtStart } from '../../bytes/text';
import type { Fact, Process, Thread } from '../../model/core';
import { threadState } from '../../model/cpu';
import type { Section } from '../../model/section';
import type { Warnings } from '../../model/warnings';
import { sco } from '../../os/sco';
import { signalName } from '../../os/system';
import { ABI, type Offsets, PAGE_SIZE } from './layouts';
import { descriptorFields } from './ldt';

const MAX_SIZE = 1 << 20;
const SIGNAL_COUNT = 31;
/** These two are where OpenServer 5 has them. coreoffsets does not say. */
const COMMAND_LINE_OFFSET = 0x1078;
const IDS_OFFSET = 0x10ea;

/** The slot called isp holds the kernel's stack pointer. The process's comes after the flags. */
export const registers = i386Registers(
  'regs',
  'gs fs es ds edi esi ebp isp ebx edx ecx eax trapno err eip cs eflags esp ss',
);

const TRAPS: Readonly<Partial<Record<number, string>>> = {
  1: 'debug, which suggests SIGTRAP',
  3: 'breakpoint, which suggests SIGTRAP',
  6: 'invalid opcode, which suggests SIGILL',
  13: 'protection fault, which suggests SIGSEGV or SIGBUS',
  14: 'page fault, which suggests SIGSEGV or SIGBUS',
  16: 'FPU error, which suggests SIGFPE',
};

function handlerMeaning(handler: number): string {
  return ['default', 'ignored', 'held'][handler] ?? `caught at ${hex(handler)}`;
}

export type User = Partial<
  Record<
    'u_ar0' | 'u_fpvalid' | 'u_ssize' | 'u_dsize' | 'u_tsize' | 'u_ldtlimit' | 'u_sub' | 'u_exdata.ux_datorg',
    number
  > & { u_comm: string; u_signal: number[] }
>;

function userLayout(at: Offsets): Layout<User> {
  const pages = (about: string): typeof u32 => u32.means(about).explained((count) => `${count * PAGE_SIZE} bytes`);
  return struct('user', {
    u_ar0: u32
      .described((address) => ({
        decimal: false,
        about: 'Kernel address of the registers',
        link: address < at.u_uaddr ? undefined : { space: 'file', position: BigInt(at.u_user + address - at.u_uaddr) },
      }))
      .at(at.u_ar0),
    u_fpvalid: u8.means('Whether the FPU state was saved').at(at.u_fpvalid),
    u_weitek: u8.means('Whether a Weitek coprocessor was used').at(at.u_weitek),
    u_weitek_reg: raw(132).means("The Weitek's registers; their size is inferred").at(at.u_weitek_reg),
    u_ssize: pages('Pages of stack').at(at.u_ssize),
    u_dsize: pages('Pages of data').at(at.u_dsize),
    u_tsize: pages('Pages of text, which is not dumped').at(at.u_tsize),
    u_comm: chars(14).means("The program's name").at(at.u_comm),
    u_ldtlimit: u16.means('Probably the highest index in the LDT').at(at.u_ldtlimit),
    u_sub: u32.address("The stack's lowest address").at(at.u_sub),
    'u_exdata.ux_datorg': u32.address("The data's address").at(at.u_sdata),
    'u_exdata.ux_mag': u16
      .explained((magic) => `0${magic.toString(8)}`)
      .means("The program's magic number")
      .at(at.u_mag),
    u_sigreturn: u32.address('Where signal handlers return to').at(at.u_sigreturn),
    u_signal: array(u32.hex().explained(handlerMeaning), SIGNAL_COUNT, (index) => signalName(sco, index + 1))
      .means('What each signal does')
      .at(at.u_signal),
  });
}

const commandAndIds = struct('user', {
  u_psargs: chars(80).means('The start of the command line').at(COMMAND_LINE_OFFSET),
  u_uid: u16.means('Effective user id').at(IDS_OFFSET),
  u_gid: u16.means('Probably the effective group id'),
  u_ruid: u16.means('Probably the real user id'),
  u_rgid: u16.means('Probably the real group id'),
});

const fpuStatus = struct('u_fps', { status: u32.hex().means('The status word at the last exception').at(108) });

export interface UserArea {
  readonly values: User;
  readonly section: Section;
  readonly thread?: Thread;
  readonly process: Process;
  /** A sentence on the last trap, if it says anything. */
  readonly trapHint?: string;
}

/** Where the registers lie in the u-area, if they lie in it. */
export function registersOffset(area: Slice, offsets: Offsets): number | undefined {
  const offset = (userLayout(offsets).readPart(area).u_ar0 ?? 0) - offsets.u_uaddr;
  return offset >= 0 && offset + registers.size(ABI) <= area.bytes.length ? offset : undefined;
}

export function userSlice(source: ByteSource, offsets: Offsets, end: number): Slice {
  return sliceOf(source, offsets.u_user, Math.min(offsets.u_usize, end - offsets.u_user, MAX_SIZE), ABI);
}

function part(name: string, structure: string, slice: Slice, fields: () => Field[]): Section[] {
  return slice.bytes.length > 0 ? [{ name, structure, offset: slice.offset, size: slice.bytes.length, fields }] : [];
}

function handlerFacts({ u_signal = [] }: User): Fact[] {
  return u_signal.flatMap((handler, index) =>
    handler ? { group: 'handler', name: signalName(sco, index + 1), value: handlerMeaning(handler) } : [],
  );
}

export function readUserArea(area: Slice, offsets: Offsets, warnings: Warnings): UserArea {
  const layout = userLayout(offsets);
  const values = layout.readPart(area);
  const savedAt = registersOffset(area, offsets);
  if (savedAt === undefined)
    warnings.add(
      'no-threads',
      'u_ar0 does not point into the dumped u-area, so there are no registers.',
      area.offset + offsets.u_ar0,
    );
  const saved = subSlice(area, savedAt ?? area.bytes.length, registers.size(ABI));
  const fpu = subSlice(area, offsets.u_fps, fpuStatus.size(ABI));
  const float = (): Field[] => (values.u_fpvalid ? checkedFsave.fields(fpu) : []);
  const unsaved = struct('u_fps', { u_fps: raw(fpu.bytes.length).means('Not valid: u_fpvalid is 0') });

  const ldtSize = ((values.u_ldtlimit ?? -1) + 1) * 8;
  const ldt = subSlice(area, offsets.u_ldt, ldtSize);
  const ldtPart = ldt.bytes.length < ldtSize ? `${Math.floor(ldt.bytes.length / 8)} of ${ldtSize / 8}` : undefined;
  const hasCommand = textAtStart(area.bytes.subarray(COMMAND_LINE_OFFSET, COMMAND_LINE_OFFSET + 80), 1) !== undefined;
  const known = hasCommand ? commandAndIds.readPart(area) : {};

  const children = [
    ...part('Registers', 'regs', saved, () => registers.fields(saved)),
    ...part('FPU state', 'u_fps', fpu, () =>
      values.u_fpvalid ? [...float(), ...fpuStatus.fields(fpu)] : unsaved.fields(fpu),
    ),
    ...part(ldtPart ? `LDT, cut short at ${ldtPart}` : 'LDT', 'descriptors', ldt, () => descriptorFields(ldt)),
  ];
  const fields = (): Field[] =>
    [...layout.fields(area), ...(hasCommand ? commandAndIds.fields(area) : [])].sort((a, b) => a.offset - b.offset);
  const general = (): Field[] => registers.fields(saved);
  const trap = Number(general().find(({ name }) => name === 'trapno')?.value);
  const ldtFact = ldtPart ? [{ name: 'LDT', value: `${ldtPart} descriptors were dumped` }] : [];
  return {
    values,
    section: {
      name: 'User structure',
      structure: 'user',
      offset: area.offset,
      size: area.bytes.length,
      startsOpen: true,
      fields,
      children: () => children,
    },
    thread:
      savedAt === undefined
        ? undefined
        : { crashed: true, ...threadState({ cpu: i386, wordSize: 4, general, others: float }) },
    process: {
      name: values.u_comm,
      commandLine: known.u_psargs?.trimEnd(),
      euid: known.u_uid,
      facts: [...handlerFacts(values), ...ldtFact],
    },
    trapHint: TRAPS[trap] && `The last trap was ${trap}: ${TRAPS[trap]}, unless the signal was sent.`,
  };
}
