/** QNX Neutrino's dumper writes a status note for each thread, and then its registers. */
import { type Names, numbered } from '../../bytes/notation';
import { i32, sized, u16, u32, u64, word } from '../../bytes/scalars';
import { type Slice, subSlice } from '../../bytes/source';
import { type Decoder, struct } from '../../bytes/struct';
import type { Note } from '../../elf/notes';
import type { Signal } from '../../model/core';
import { qnx } from '../../os/qnx';
import { signalField } from '../../os/system';
import {
  type Context,
  type Dialect,
  NO_READING,
  type NoteKind,
  type Reading,
  readNote,
  savedRegisters,
  splitAtStatus,
  threadOf,
  uncheckedCaveat,
} from './dialect';
import { siginfoOf } from './siginfo';

const OWNER = 'QNX';
const [INFO, STATUS, GREG, FPREG] = [7, 8, 9, 10];
const IS_CURRENT = 0x80;
const WHY_FAULTED = 2;
const SIGINFO_SIZE = 48;

const NAMES: Names = numbered(
  1,
  'DEBUG_FULLPATH DEBUG_RELOC STACK GENERATOR DEFAULT_LIB CORE_SYSINFO CORE_INFO CORE_STATUS CORE_GREG CORE_FPREG LINK_MAP',
  'QNT_',
);

const processInfo = struct('debug_process_t', {
  pid: i32,
  parent: i32,
  flags: u32.hex(),
  umask: u32,
  child: i32,
  sibling: i32,
  pgrp: i32,
  sid: i32,
  base_address: u64.address(),
  initial_stack: u64.address(),
  uid: i32,
  gid: i32,
  euid: i32,
  egid: i32,
});

const threadInfo = struct('debug_thread_t', {
  pid: i32,
  tid: u32,
  flags: u32.flags({ 1: 'STOPPED', 2: 'ISTOP', [IS_CURRENT]: 'CURTID' }),
  why: u16.named(numbered(0, 'REQUESTED SIGNALLED FAULTED JOBCONTROL TERMINATED CHILD EXEC THREAD')),
  what: u16.means('The signal, or with FAULTED the fault'),
  ip: u64.address(),
  sp: u64.address(),
  stkbase: u64.address(),
  tls: u64.address(),
  stksize: sized(u32),
});

const siginfoHead = { si_signo: signalField(qnx, i32), si_code: i32, si_errno: i32 };

function signalIn(number: number, info: Slice): Signal {
  return siginfoOf(qnx, siginfoHead, {
    sender: { si_pid: i32, si_uid: i32.at(info.abi.wordSize) },
    address: { si_fltno: i32, si_fltip: word.address(), si_addr: word.address() },
  }).signal(number, info);
}

function read(context: Context): Reading {
  const { cpu, abi } = context;
  const notes = context.notes.filter(({ owner }) => owner === OWNER);
  const saved = savedRegisters(context, qnx);
  const decoders: Partial<Record<number, Decoder>> = {
    [INFO]: processInfo,
    [STATUS]: threadInfo,
    [GREG]: saved?.general,
    [FPREG]: saved?.float,
  };
  function kindOf({ owner, type }: Note): NoteKind | undefined {
    const name = owner === OWNER ? NAMES[type] : undefined;
    return name === undefined ? undefined : { name, decoder: decoders[type] };
  }

  const threads = splitAtStatus(
    notes,
    ({ type }) => type === STATUS,
    ({ type }) => type === GREG || type === FPREG,
  ).map(({ status, notes }) => {
    const { pid, tid, flags = 0, why, what = 0 } = readNote(status, threadInfo, context);
    const info = subSlice(status.data(), abi.wordSize === 8 ? 192 : 88, SIGINFO_SIZE);
    const inInfo = struct('siginfo_t', siginfoHead).read(info)?.si_signo;
    return { notes, pid, tid, flags, info, number: (why === WHY_FAULTED && inInfo) || what };
  });
  const withSignal = threads.filter(({ number }) => number > 0);
  const signalled = withSignal.find(({ flags }) => flags & IS_CURRENT) ?? withSignal[0];
  const note = notes.find(({ type }) => type === INFO);
  const {
    pid = threads[0]?.pid,
    parent,
    pgrp,
    sid,
    uid,
    gid,
    euid,
    egid,
  } = note ? readNote(note, processInfo, context) : {};
  return {
    ...NO_READING,
    system: qnx,
    process: { pid, ppid: parent, pgrp, sid, uid, gid, euid, egid },
    signal: signalled && signalIn(signalled.number, signalled.info),
    isSnapshot: threads.length > 0 && !signalled,
    threads: threads.map((each) =>
      threadOf(context, kindOf, {
        id: each.tid,
        crashed: each === signalled,
        notes: each.notes,
        status: each.notes.find(({ type }) => type === GREG),
      }),
    ),
    caveats: saved ? [uncheckedCaveat(qnx, cpu)] : [],
    kindOf,
  };
}

export const qnxDialect: Dialect = { claims: (notes) => notes.some(({ owner }) => owner === OWNER), read };
