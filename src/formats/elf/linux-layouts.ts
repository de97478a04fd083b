import type { Field, FieldType } from '../../bytes/field';
import { chars, i8, i16, i32, signedWord, u8, u16, u32, word } from '../../bytes/scalars';
import type { Slice } from '../../bytes/source';
import { type Layout, type Member, type Read, struct } from '../../bytes/struct';
import type { Cpu } from '../../model/cpu';
import { type System, signalField, signalSet } from '../../os/system';
import { type Siginfo, siginfoOf } from './siginfo';

const timeval = struct('timeval', { tv_sec: signedWord, tv_usec: signedWord });

export function seconds({ tv_sec, tv_usec }: Read<typeof timeval>): string {
  return `${tv_sec}.${String(tv_usec).padStart(6, '0')} s`;
}

function cpuTime(about: string): FieldType<Read<typeof timeval>> {
  return timeval.described((time) => ({ value: seconds(time), about, children: undefined }));
}

const family = {
  pr_ppid: i32.means('Parent process'),
  pr_pgrp: i32.means('Process group'),
  pr_sid: i32.means('Session'),
};

export interface Prstatus {
  readonly pr_cursig: number;
  readonly pr_sighold: readonly bigint[];
  readonly pr_pid: number;
  readonly pr_utime: Read<typeof timeval>;
  readonly pr_stime: Read<typeof timeval>;
}

/** Without `registers`, the rest of the note is left undecoded. */
export function prstatusOf(system: System, registers: Member | undefined): Layout<Prstatus> {
  return struct('elf_prstatus', {
    si_signo: signalField(system, i32),
    si_code: i32.means('Not filled in: see NT_SIGINFO'),
    si_errno: i32,
    pr_cursig: signalField(system, i16).means("The process's signal, repeated in every thread"),
    pr_sigpend: signalSet(system, word).means('Pending signals'),
    pr_sighold: signalSet(system, word).means('Blocked signals'),
    pr_pid: i32.means('Thread id'),
    ...family,
    pr_utime: cpuTime('In user mode'),
    pr_stime: cpuTime('In the kernel'),
    pr_cutime: cpuTime('Children, in user mode'),
    pr_cstime: cpuTime('Children, in the kernel'),
    ...(registers && { pr_reg: registers, pr_fpvalid: i32.means('Whether floating-point state was saved') }),
  });
}

const STATES: Readonly<Record<string, string>> = {
  R: 'running',
  S: 'sleeping',
  D: 'waiting',
  T: 'stopped',
  t: 'traced',
  Z: 'zombie',
};

const TASK_FLAGS = {
  4: 'EXITING',
  8: 'POSTCOREDUMP',
  64: 'FORKNOEXEC',
  256: 'SUPERPRIV',
  512: 'DUMPCORE',
  1024: 'SIGNALED',
  8192: 'USED_MATH',
  4194304: 'RANDOMIZE',
};

type Prpsinfo = Record<keyof typeof family | 'pr_pid' | 'pr_uid' | 'pr_gid', number> &
  Record<'pr_fname' | 'pr_psargs', string>;

function prpsinfoWith(id: FieldType<number>): Layout<Prpsinfo> {
  return struct('elf_prpsinfo', {
    pr_state: u8.means('State, as a number'),
    pr_sname: chars(1).explained((letter) => STATES[letter]),
    pr_zomb: u8.means('Whether it was a zombie'),
    pr_nice: i8.means('Niceness'),
    pr_flag: word.flags(TASK_FLAGS),
    pr_uid: id.means('Real user id'),
    pr_gid: id.means('Real group id'),
    pr_pid: i32.means('Process id'),
    ...family,
    pr_fname: chars(16).means("The program's name"),
    pr_psargs: chars(80).means('The start of the command line'),
  });
}

const NARROW_IDS_SIZE = 124;
const narrowPrpsinfo = prpsinfoWith(u16);
const widePrpsinfo = prpsinfoWith(u32);

export function prpsinfoFor(size: number): Layout<Prpsinfo> {
  return size === NARROW_IDS_SIZE ? narrowPrpsinfo : widePrpsinfo;
}

export function linuxSiginfo(system: System, cpu: Cpu): Siginfo {
  const si_signo = signalField(system, i32);
  const head = cpu.name.startsWith('mips')
    ? { si_signo, si_code: i32, si_errno: i32 }
    : { si_signo, si_errno: i32, si_code: i32 };
  return siginfoOf(system, head, {
    sender: { si_pid: i32.means('The sender'), si_uid: u32.means("The sender's real user id") },
    address: { si_addr: word.address('The fault address') },
    seccomp: {
      si_call_addr: word.address('Just past the call'),
      si_syscall: i32.means('The system call'),
      si_arch: u32.hex(),
    },
  });
}

const XML_PREVIEW = 200;

/** GDB's own note: an XML description of the CPU. */
export const targetDescription = {
  name: 'target description',
  fields: (slice: Slice): Field[] =>
    struct('tdesc', { xml: chars(Math.min(XML_PREVIEW, slice.bytes.length)) }).fields(slice),
};
