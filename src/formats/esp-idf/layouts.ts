/** The structures of ESP-IDF's espcoredump component. */
import { GENERAL_NAMES } from '../../arch/riscv';
import { notPointer, SYSTEM, slot, slots } from '../../arch/slots';
import { chars, sized, u32, word } from '../../bytes/scalars';
import type { Abi } from '../../bytes/source';
import { type Layout, struct } from '../../bytes/struct';
import { CHIPS } from './chips';

export const ABI: Abi = { littleEndian: true, wordSize: 4, maxAlign: 4 };

const version = u32
  .hex()
  .means('The chip in the high half, and the format in the low')
  .explained(
    (value) => `${CHIPS[value >>> 16]?.title ?? 'Unknown chip'}, format ${(value >> 8) & 0xff}.${value & 0xff}`,
  );

const start = { data_len: sized(u32, 'Of the whole image, with its checksum'), version };
const tasks = { tasks_num: u32.means('Tasks in a binary image'), tcb_sz: u32.means("Size of a task's control block") };
const mem_segs_num = u32.means('Further pieces of memory in a binary image');
const chip_rev = u32.means("100 times the chip's major revision, plus its minor");

const NAME = 'core_dump_header_t';
export const headerStart = struct(NAME, start);
const first = struct(NAME, { ...start, ...tasks });
const second = struct(NAME, { ...start, ...tasks, mem_segs_num });
const withRevision = struct(NAME, { ...start, ...tasks, mem_segs_num, chip_rev });

export type Header = Partial<NonNullable<ReturnType<typeof withRevision.read>>>;

export interface Version {
  readonly header: Layout<Header>;
  readonly isElf: boolean;
  readonly checksum: 'CRC32' | 'SHA-256';
}

/** By the low half of `version`. */
export const VERSIONS: Readonly<Partial<Record<number, Version>>> = {
  1: { header: first, isElf: false, checksum: 'CRC32' },
  2: { header: second, isElf: false, checksum: 'CRC32' },
  3: { header: withRevision, isElf: false, checksum: 'CRC32' },
  256: { header: second, isElf: true, checksum: 'CRC32' },
  257: { header: second, isElf: true, checksum: 'SHA-256' },
  258: { header: withRevision, isElf: true, checksum: 'CRC32' },
  259: { header: withRevision, isElf: true, checksum: 'SHA-256' },
  260: { header: struct(NAME, { ...start, chip_rev }), isElf: true, checksum: 'SHA-256' },
};

export const taskHeader = struct('core_dump_task_header_t', {
  tcb_addr: word.address("The task's control block"),
  stack_start: word.address('Its saved registers, beneath its frames'),
  stack_end: word.address('The end of its stack'),
});

export const memoryHeader = struct('core_dump_mem_seg_header_t', { start: word.address(), size: sized(u32) });

export const versionNote = struct('core_dump_elf_version_info_t', {
  version,
  app_elf_sha256: chars(64).means("The start of the SHA-256 of the application's ELF file"),
});

const register = slot(4);
const special = notPointer(slot(4, SYSTEM));
const pr_pid = word.address("The task's control block").at(24);
const crashed_task_tcb = word.address('The control block of the task that was running');

export const xtensaStatus = struct('xtensa_elf_reg_dump_t', {
  pr_pid,
  pc: register.at(72),
  ps: notPointer(register),
  ...slots('lbeg lend lcount sar', special),
  ...slots('a0..a15', register, { a0: register.at(72 + 256) }),
});

const RISCV_REGISTERS = `pc ${GENERAL_NAMES}`;

export const riscvStatus = struct('riscv_prstatus', {
  pr_pid,
  ...slots(RISCV_REGISTERS, register, { pc: register.at(72) }),
});

export const extraInfo = struct('extra_info_t', { crashed_task_tcb });

export const xtensaExtraInfo = struct('xtensa_extra_info_t', {
  crashed_task_tcb,
  exccause: special.at(8),
  excvaddr: slot(4, SYSTEM).at(16),
});

const exit = word.means('0 when the task yielded, and 0xdeadbeef in the one that crashed');

export const xtensaFrame = struct('XtExcFrame', {
  exit,
  pc: register,
  ps: notPointer(register),
  ...slots('a0..a15', register),
  sar: special,
});

/** It means something only in the frame of the task that crashed. */
export const xtensaCause = struct('XtExcFrame', { exccause: special.at(80), excvaddr: slot(4, SYSTEM) });

export const xtensaYieldFrame = struct('XtSolFrame', {
  exit,
  pc: register.adjusted((value) => 0x4000_0000n | BigInt.asUintN(30, value)),
  ps: notPointer(register),
  ...slots('a0..a3', register, { a0: register.at(16) }),
});

export const riscvFrame = struct('RvExcFrame', slots(RISCV_REGISTERS, register));

export const riscvCause = struct('RvExcFrame', {
  mstatus: special.at(128),
  ...slots('mtvec mcause', special),
  mtval: slot(4, SYSTEM),
});
