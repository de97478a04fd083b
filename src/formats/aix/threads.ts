/** What AIX records of a thread and of its process, and the POWER registers. */
import { powerSlots } from '../../arch/ppc';
import { double, FLOATING, notPointer, SYSTEM, slot, slots } from '../../arch/slots';
import { type Names, numbered, utcTime } from '../../bytes/notation';
import { chars, raw, u8, u16, u32, u64 } from '../../bytes/scalars';
import { array, type Layout, type Members, type Read, struct } from '../../bytes/struct';
import type { Process } from '../../model/core';
import { aix } from '../../os/aix';
import { signalField } from '../../os/system';

const EXCEPTIONS: Names = {
  ...numbered(128, 'floating-point bad-opcode privileged-operation trap alignment bad-address protection'),
  139: 'past the end of a mapped file',
  262: 'data storage',
  263: 'instruction storage',
  268: 'no-execute',
};

const excp_type = u32.named(EXCEPTIONS).means('The type of the exception');
const fpeu = u8.means('Whether floating point was ever used');
const floats = struct('fpr', slots('f0..f31', double));
const fpscr = notPointer(slot(4, FLOATING));

const narrow = powerSlots(4);
export const mstsave = struct('mstsave', {
  curid: u32.means('Probably the process id').at(16),
  excp_type,
  pc: narrow.plain.means('iar'),
  msr: narrow.msr,
  cr: narrow.cr,
  lr: narrow.plain,
  ctr: narrow.plain,
  xer: narrow.xer,
  mq: notPointer(slot(4, SYSTEM)),
  tid: u32.hex().means('A hardware register, not the thread id'),
  fpscr,
  fpeu,
  except: array(u32.hex(), 5).means('Exception data').at(64),
  o_vaddr: u32.address('Probably the fault address').at(108),
  as: array(u32.hex(), 16).means('Segment registers').at(144),
  gpr: struct('gpr', slots('r0..r31', slot(4))),
  fpr: floats,
});

const wide = powerSlots(8);
export const context64 = struct('context64', {
  gpr: struct('gpr', slots('r0..r31', slot(8))),
  msr: wide.msr,
  pc: wide.plain.means('iar'),
  lr: wide.plain,
  ctr: wide.plain,
  cr: narrow.cr,
  xer: narrow.xer,
  fpscr,
  except: u64.address('Probably the fault address').at(304),
  fpr: floats,
  fpeu,
  excp_type,
});

export const vectorContext = struct('extctx', {
  tid: u64.decimal().means('Thread id'),
  size: u64.decimal().means('Size of this entry'),
  pad: raw(16),
  ...slots('vr0..vr31', slot(16, 'AltiVec')),
  vscr: notPointer(slot(4, 'AltiVec')).at(556),
  vrsave: notPointer(slot(4, 'AltiVec')),
});

export const vsxHalves = struct('vsx', { vsx: struct('vsx', slots('vs0h..vs31h', slot(8, 'VSX'))).at(584) });

const scheduling = {
  ti_pid: u32.means('Process id'),
  ti_pri: u32.means('Priority'),
  ti_policy: u32.means('Scheduling policy'),
  ti_state: u32.named(['none', 'being created', 'runnable', 'sleeping', 'swapped', 'stopped', 'zombie']),
  ti_flag: u32.hex(),
};

export interface ThreadInfo {
  readonly ti_tid: number | bigint;
  readonly ti_pid: number;
}

function threadInfo(
  name: string,
  ti_tid: typeof u32 | typeof u64,
  setSize: number,
  at: readonly [number, number, number, number, number],
): Layout<ThreadInfo> {
  return struct(name, {
    ti_tid,
    ...scheduling,
    ti_wchan: u64.means('What it waits for').at(at[0]),
    ti_sigmask: raw(setSize).means('Blocked signals').at(at[1]),
    ti_sig: raw(setSize).means('Pending signals'),
    ti_code: u64.address('The instruction of the exception').at(at[2]),
    ti_cursig: signalField(aix, u8).at(at[3]),
    ti_ustk: u64.address('The stack pointer at the last system call').at(at[4]),
  });
}

export const thrdsinfo64 = threadInfo('thrdsinfo64', u32.means('Thread id'), 8, [32, 48, 64, 80, 144]);
export const thrdentry64 = threadInfo('thrdentry64', u64.decimal().means('Thread id'), 32, [48, 56, 120, 136, 224]);

const identity = {
  pi_pid: u32.means('Process id'),
  pi_ppid: u32.means('Parent process'),
  pi_sid: u32.means('Session'),
  pi_pgrp: u32.means('Process group'),
  pi_uid: u32.means('Real user id'),
  pi_suid: u32.means('Saved user id'),
};

function state(at: number): Members & { pi_flags2: typeof u32 } {
  return {
    pi_nice: u32.at(at),
    pi_state: u32,
    pi_flags: u32.hex(),
    pi_flags2: u32.hex().explained((flags) => (flags & 1 ? '64-bit process' : '32-bit process')),
    pi_thcount: u32.means('Number of threads'),
  };
}

const IN_5_3 = 'at its place in AIX 5.3';
const pi_comm = chars(33).means("The program's name");
const pi_maxofile = u32.means('Number of file descriptors');
const pi_cmask = u16.explained((mask) => `0${mask.toString(8)}`).means('The umask');
const cr_uid = u32.means(`Effective user id, ${IN_5_3}`);
const cr_gid = u32.means(`Effective group id, ${IN_5_3}`);
const pi_start = u64.decimal().explained(utcTime).means(`When it started, ${IN_5_3}`);
const LIMITS = 'CPU FSIZE DATA STACK CORE RSS AS NOFILE'.split(' ');
const pi_rlimit = array(
  struct('rlimit64', { rlim_cur: u64, rlim_max: u64 }),
  8,
  (index) => `RLIMIT_${LIMITS[index]}`,
).means(`Resource limits, ${IN_5_3}`);

export const procsinfo64 = struct('procsinfo64', {
  ...identity,
  ...state(36),
  cr_uid: cr_uid.at(128),
  cr_gid: cr_gid.at(144),
  pi_start: pi_start.at(600),
  pi_rlimit,
  pi_cmask: pi_cmask.at(736),
  pi_maxofile: pi_maxofile.at(748),
  pi_comm,
});

export const procentry64 = struct('procentry64', {
  ...identity,
  ...state(48),
  pi_maxofile: pi_maxofile.at(76),
  pi_cmask: pi_cmask.at(96),
  pi_comm: pi_comm.at(100),
  cr_uid: cr_uid.at(196),
  cr_gid: cr_gid.at(212),
  pi_start: pi_start.at(1520),
  pi_rlimit,
});

export type ProcessInfo = Partial<Read<typeof procentry64>>;

export function processOf(info: ProcessInfo): Process {
  const started = info.pi_start ? utcTime(info.pi_start) : undefined;
  return {
    name: info.pi_comm,
    pid: info.pi_pid,
    ppid: info.pi_ppid,
    sid: info.pi_sid,
    pgrp: info.pi_pgrp,
    uid: info.pi_uid,
    facts: started ? [{ name: 'started', value: started, meaning: `Probable: read ${IN_5_3}` }] : [],
  };
}
