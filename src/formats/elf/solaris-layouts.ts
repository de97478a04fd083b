import { utcTime } from '../../bytes/notation';
import { chars, i16, i32, raw, signedWord, u16, u32, word } from '../../bytes/scalars';
import type { Abi } from '../../bytes/source';
import { array, type Layout, type Member, struct } from '../../bytes/struct';
import { solaris } from '../../os/solaris';
import { signalField, signalSet } from '../../os/system';
import { siginfoOf } from './siginfo';

const timestruc = struct('timestruc_t', { tv_sec: signedWord, tv_nsec: signedWord });
const sigset = signalSet(solaris, u32, 4);

function duration(about: string): Member {
  return timestruc.described(({ tv_sec, tv_nsec }) => ({
    value: `${tv_sec}.${String(tv_nsec).padStart(9, '0')} s`,
    about,
    children: undefined,
  }));
}

export const siginfo = siginfoOf(
  solaris,
  { si_signo: signalField(solaris, i32), si_code: i32, si_errno: i32 },
  { address: { si_addr: word.address('The fault address') } },
);

export const SIGINFO_OFFSET = 16;

export function siginfoSize({ wordSize }: Abi): number {
  return wordSize === 8 ? 256 : 128;
}

function siginfoMember(abi: Abi): Member {
  return raw(siginfoSize(abi)).described((_, slice) => ({ value: undefined, children: siginfo.fields(slice) }));
}

const ids = {
  pr_pid: i32.means('Process id'),
  pr_ppid: i32.means('Parent process'),
  pr_pgid: i32.means('Process group'),
  pr_sid: i32.means('Session'),
};

export const psinfo = struct('psinfo_t', {
  pr_flag: u32.hex(),
  pr_nlwp: i32.means('Number of LWPs'),
  ...ids,
  pr_uid: u32.means('Real user id'),
  pr_euid: u32.means('Effective user id'),
  pr_gid: u32.means('Real group id'),
  pr_egid: u32.means('Effective group id'),
  pr_addr: word,
  pr_size: word.decimal().means('Size of the process, in kB'),
  pr_rssize: word.decimal().means('Resident size, in kB'),
  pr_pad1: word,
  pr_ttydev: word.means('The terminal'),
  pr_pctcpu: u16.hex(),
  pr_pctmem: u16.hex(),
  pr_start: timestruc.explained(({ tv_sec }) => utcTime(tv_sec)),
  pr_time: duration('CPU time'),
  pr_ctime: duration("Children's CPU time"),
  pr_fname: chars(16).means("The program's name"),
  pr_psargs: chars(80).means('The start of the command line'),
  pr_wstat: i32.hex().means('Exit status'),
  pr_argc: i32,
  pr_argv: word.address('The argument vector'),
  pr_envp: word.address('The environment vector'),
});

export const pstatus = struct('pstatus_t', {
  pr_flags: u32.hex(),
  pr_nlwp: i32.means('Number of LWPs'),
  ...ids,
  pr_aslwpid: i32,
  pr_agentid: i32,
  pr_sigpend: sigset.means('Pending signals'),
  pr_brkbase: word.address('The heap'),
  pr_brksize: word,
  pr_stkbase: word.address('The stack'),
  pr_stksize: word,
});

export const lwpsinfo = struct('lwpsinfo_t', { pr_flag: u32.hex(), pr_lwpid: i32.means('LWP id') });

const unameText = chars(257);
export const utsname = struct('utsname', {
  sysname: unameText,
  nodename: unameText,
  release: unameText,
  version: unameText,
  machine: unameText,
});

export interface LwpStatus {
  readonly pr_lwpid: number;
  readonly pr_cursig: number;
}

export function lwpstatusOf(abi: Abi, registers: Member | undefined): Layout<LwpStatus> {
  const isWide = abi.wordSize === 8;
  return struct('lwpstatus_t', {
    pr_flags: u32.hex(),
    pr_lwpid: i32.means('LWP id'),
    pr_why: i16.means('Why it stopped'),
    pr_what: i16,
    pr_cursig: signalField(solaris, i16),
    pr_pad1: i16,
    pr_info: siginfoMember(abi),
    pr_lwppend: sigset.means('Pending signals'),
    pr_lwphold: sigset.means('Blocked signals'),
    pr_action: raw(32),
    pr_altstack: raw(3 * abi.wordSize),
    pr_oldcontext: word.address("A signal handler's saved context"),
    pr_syscall: i16.means('The system call it was in'),
    pr_nsysarg: i16,
    pr_errno: i32,
    pr_sysarg: array(word, 8),
    pr_instr: word.means('The current instruction').at(isWide ? 536 : 340),
    ...(registers && { pr_reg: registers }),
  });
}

/** The two structures of the old /proc, which Solaris before 2.6 wrote alone. Only their 32-bit form is known. */
export const oldPsinfo = struct('prpsinfo_t', {
  pr_pid: ids.pr_pid.at(16),
  pr_fname: chars(16).means("The program's name").at(84),
  pr_psargs: chars(80).means('The start of the command line'),
});

export function oldStatusOf(registers: Member | undefined): Layout<LwpStatus> {
  return struct('prstatus_t', {
    pr_cursig: signalField(solaris, i16).at(136),
    pr_lwpid: i32.means('LWP id (pr_who)').at(308),
    pr_instr: u32.hex().at(352),
    ...(registers && { pr_reg: registers }),
  });
}
