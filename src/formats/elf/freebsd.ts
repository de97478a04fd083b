import { type Names, numbered } from '../../bytes/notation';
import { type Slice, subSlice } from '../../bytes/source';
import type { Decoder } from '../../bytes/struct';
import type { Note } from '../../elf/notes';
import { freebsd } from '../../os/freebsd';
import { auxvDecoder, auxvFacts, readAuxv } from './auxv';
import {
  after,
  type Context,
  type Dialect,
  type NoteKind,
  type Reading,
  readNote,
  savedRegisters,
  splitAtStatus,
  threadOf,
  uncheckedCaveat,
} from './dialect';
import {
  kinfoProc,
  lwpinfo,
  PL_FLAG_SI,
  prpsinfo,
  prstatusOf,
  readVmmap,
  siginfo,
  siginfoIn,
  sizePrefix,
  thrmisc,
  vmmapDecoder,
} from './freebsd-layouts';

const OWNER = 'FreeBSD';
const PRSTATUS = 1;
const FPREGSET = 2;
const PRPSINFO = 3;
const THRMISC = 7;
const PROCSTAT_PROC = 8;
const PROCSTAT_VMMAP = 10;
const PROCSTAT_AUXV = 16;
const PTLWPINFO = 17;
const FIRST_REGISTER_SET = 0x100;
const CHECKED_CPUS = new Set(['x86_64', 'i386']);

const NAMES: Names = {
  ...numbered(1, 'PRSTATUS FPREGSET PRPSINFO - - - THRMISC', 'NT_'),
  ...numbered(8, 'PROC FILES VMMAP GROUPS UMASK RLIMIT OSREL PSSTRINGS AUXV', 'NT_PROCSTAT_'),
  [PTLWPINFO]: 'NT_PTLWPINFO',
  ...numbered(0x200, 'SEGBASES - XSTATE', 'NT_X86_'),
  ...numbered(0x400, 'VFP TLS', 'NT_ARM_'),
};

const lwpinfoDecoder: Decoder = {
  name: lwpinfo.name,
  fields: (slice) => [...lwpinfo.fields(slice), ...siginfo.fields(siginfoIn(slice))],
};

function isPerThread({ type }: Note): boolean {
  return type === FPREGSET || type === THRMISC || type === PTLWPINFO || type >= FIRST_REGISTER_SET;
}

function dataOf(notes: readonly Note[], type: number): Slice | undefined {
  const data = notes.find((note) => note.type === type)?.data();
  return data && type >= PROCSTAT_PROC ? subSlice(data, sizePrefix.size(data.abi)) : data;
}

function read(context: Context): Reading {
  const notes = context.notes.filter(({ owner }) => owner === OWNER);
  const saved = savedRegisters(context, freebsd);
  const prstatus = prstatusOf(saved?.general, context.abi.wordSize);
  const decoders: Partial<Record<number, Decoder>> = {
    ...saved?.extra,
    [PRSTATUS]: prstatus,
    [FPREGSET]: saved?.float,
    [PRPSINFO]: prpsinfo,
    [THRMISC]: thrmisc,
    [PROCSTAT_PROC]: after(sizePrefix, kinfoProc),
    [PROCSTAT_VMMAP]: after(sizePrefix, vmmapDecoder),
    [PROCSTAT_AUXV]: after(sizePrefix, auxvDecoder(freebsd)),
    [PTLWPINFO]: after(sizePrefix, lwpinfoDecoder),
  };
  function kindOf({ owner, type }: Note): NoteKind | undefined {
    const name = owner === OWNER ? NAMES[type] : undefined;
    const isProcstat = type >= PROCSTAT_PROC && type <= PROCSTAT_AUXV;
    return name === undefined ? undefined : { name, decoder: decoders[type] ?? (isProcstat ? sizePrefix : undefined) };
  }

  const groups = splitAtStatus(notes, ({ type }) => type === PRSTATUS, isPerThread);
  const statuses = groups.map(({ status }) => readNote(status, prstatus, context));
  const number = statuses[0]?.pr_cursig;
  const info = dataOf(groups[0]?.notes ?? [], PTLWPINFO);
  const hasSiginfo = info && (lwpinfo.readPart(info).pl_flags ?? 0) & PL_FLAG_SI;
  const signal = number ? siginfo.signal(number, hasSiginfo ? siginfoIn(info) : undefined) : undefined;
  // gcore stops the process with SIGSTOP while it writes.
  const died = signal !== undefined && signal.name !== 'SIGSTOP';

  const psinfoData = dataOf(notes, PRPSINFO);
  const procData = dataOf(notes, PROCSTAT_PROC);
  const vmmap = dataOf(notes, PROCSTAT_VMMAP);
  const psinfo = psinfoData && prpsinfo.readPart(psinfoData);
  const proc = procData && kinfoProc.readPart(procData);
  const auxv = readAuxv(freebsd, dataOf(notes, PROCSTAT_AUXV));
  return {
    system: freebsd,
    process: {
      name: psinfo?.pr_fname,
      // Where an old 64-bit kernel has no pr_pid, it has zero padding.
      pid: psinfo?.pr_pid || proc?.ki_pid,
      ppid: proc?.ki_ppid,
      pgrp: proc?.ki_pgid,
      sid: proc?.ki_sid,
      commandLine: psinfo?.pr_psargs?.trimEnd(),
      facts: auxvFacts(auxv),
    },
    signal: died ? signal : undefined,
    isSnapshot: number !== undefined && !died,
    threads: groups.map((group, index) => {
      const misc = dataOf(group.notes, THRMISC);
      const name = (misc && thrmisc.readPart(misc).pr_tname) || undefined;
      return threadOf(context, kindOf, { ...group, id: statuses[index]?.pr_pid, name, crashed: died && index === 0 });
    }),
    auxv,
    files: vmmap ? readVmmap(vmmap) : [],
    caveats: saved && !CHECKED_CPUS.has(context.cpu.name) ? [uncheckedCaveat(freebsd, context.cpu)] : [],
    kindOf,
  };
}

export const freebsdDialect: Dialect = {
  claims: (notes) => notes.some(({ owner }) => owner === OWNER),
  read,
  omitsMappings: true,
};
