import { NT_PRXFPREG } from '../../arch/set-numbers';
import { hex, type Names, numbered } from '../../bytes/notation';
import type { Abi } from '../../bytes/source';
import type { Note } from '../../elf/notes';
import type { Fact, Process } from '../../model/core';
import type { Cpu } from '../../model/cpu';
import { linuxOn } from '../../os/linux';
import { linuxCalls } from '../../os/linux-calls';
import { signalName, signalOf } from '../../os/system';
import { auxvDecoder, auxvFacts, readAuxv } from './auxv';
import {
  type Context,
  type Dialect,
  type MappedFile,
  type NoteKind,
  type Reading,
  readNote,
  savedRegisters,
  splitAtStatus,
  threadOf,
  uncheckedCaveat,
} from './dialect';
import { mappedFilesDecoder, readMappedFiles } from './linux-files';
import { linuxSiginfo, type Prstatus, prpsinfoFor, prstatusOf, seconds, targetDescription } from './linux-layouts';
import { foreignOwner } from './other-systems';

const NT_PRSTATUS = 1;
const NT_FPREGSET = 2;
const NT_PRPSINFO = 3;
const NT_TASKSTRUCT = 4;
const NT_AUXV = 6;
const NT_SIGINFO = 0x53494749;
const NT_FILE = 0x46494c45;
const NT_X86_XSAVE_LAYOUT = 0x205;
const NT_GDB_TDESC = 0xff000000;

const REGISTER_SET_NAMES: Names = {
  ...numbered(0x100, 'VMX SPE VSX TAR PPR DSCR EBB PMU', 'NT_PPC_'),
  ...numbered(0x200, '386_TLS 386_IOPERM X86_XSTATE - X86_SHSTK X86_XSAVE_LAYOUT', 'NT_'),
  ...numbered(
    0x300,
    'HIGH_GPRS TIMER TODCMP TODPREG CTRS PREFIX LAST_BREAK SYSTEM_CALL TDB VXRS_LOW VXRS_HIGH GS_CB GS_BC RI_CB',
    'NT_S390_',
  ),
  ...numbered(
    0x400,
    'VFP TLS HW_BREAK HW_WATCH SYSTEM_CALL SVE PAC_MASK PACA_KEYS PACG_KEYS TAGGED_ADDR_CTRL PAC_ENABLED_KEYS SSVE ZA ZT FPMR POE GCS',
    'NT_ARM_',
  ),
  ...numbered(0x800, 'DSP FP_MODE MSA', 'NT_MIPS_'),
  ...numbered(0x900, 'CSR VECTOR', 'NT_RISCV_'),
  ...numbered(0xa00, 'CPUCFG CSR LSX LASX LBT', 'NT_LOONGARCH_'),
  [NT_PRXFPREG]: 'NT_PRXFPREG',
};

const STATUS_PADDING = 8;

const UNCHECKED_CPUS = new Set(['SPARC', 'RISC-V 32', 'MIPS64 (n32)']);

/** What stops a program under GDB without harming it: attaching, a breakpoint, Ctrl-C and Ctrl-Z. */
const DEBUGGER_STOPS = new Set(['SIGSTOP', 'SIGTRAP', 'SIGINT', 'SIGTSTP']);

function isCore(type: number): (note: Note) => boolean {
  return (note) => note.owner === 'CORE' && note.type === type;
}

function isPerThread(note: Note): boolean {
  return note.owner === 'LINUX'
    ? note.type !== NT_X86_XSAVE_LAYOUT
    : isCore(NT_FPREGSET)(note) || isCore(NT_SIGINFO)(note);
}

function read(context: Context): Reading {
  const { notes, cpu, abi } = context;
  const system = linuxOn(cpu.name);
  const saved = savedRegisters(context, system);
  const prstatus = prstatusOf(system, saved?.general);
  const siginfo = linuxSiginfo(system, cpu);
  const coreKinds: Partial<Record<number, NoteKind>> = {
    [NT_PRSTATUS]: { name: 'NT_PRSTATUS', decoder: prstatus },
    [NT_FPREGSET]: { name: 'NT_FPREGSET', decoder: saved?.float },
    [NT_TASKSTRUCT]: { name: 'NT_TASKSTRUCT' },
    [NT_AUXV]: { name: 'NT_AUXV', decoder: auxvDecoder(system) },
    [NT_SIGINFO]: { name: 'NT_SIGINFO', decoder: siginfo },
    [NT_FILE]: { name: 'NT_FILE', decoder: mappedFilesDecoder },
  };
  function kindOf({ owner, type, dataSize }: Note): NoteKind | undefined {
    if (owner === 'CORE')
      return type === NT_PRPSINFO ? { name: 'NT_PRPSINFO', decoder: prpsinfoFor(dataSize) } : coreKinds[type];
    if (owner === 'GDB' && type === NT_GDB_TDESC) return { name: 'NT_GDB_TDESC', decoder: targetDescription };
    const name = owner === 'LINUX' ? REGISTER_SET_NAMES[type] : undefined;
    return name === undefined ? undefined : { name, decoder: saved?.extra?.[type] };
  }

  const auxv = readAuxv(system, notes.find(isCore(NT_AUXV))?.data());
  const groups = splitAtStatus(notes, isCore(NT_PRSTATUS), isPerThread).map(({ status, notes }) => ({
    status,
    notes,
    // Of thousands of threads, only the first members are wanted. A note that is too short is read for its warning.
    values:
      status.dataSize < prstatus.size(abi)
        ? readNote(status, prstatus, context)
        : prstatus.readPart(status.data(prstatus.offsetOf('pr_pid', abi) + 4)),
  }));

  // The signalled thread comes first, but the kernel repeats its signal in all the others.
  const signalled = groups.find(({ values }) => values.pr_cursig);
  const number = signalled?.values.pr_cursig ?? 0;
  const isFromGdb =
    notes.find(({ owner }) => owner === 'CORE')?.type === NT_PRPSINFO || notes.some(({ owner }) => owner === 'GDB');
  const name = signalName(system, number);
  const died = number !== 0 && name !== 'SIGSTOP' && !(isFromGdb && DEBUGGER_STOPS.has(name));

  const hasSiginfo = !isFromGdb && notes.some(isCore(NT_SIGINFO));
  const process = readProcess(context);
  const leader = groups.find(({ values }) => values.pr_pid === process.pid);
  return {
    system,
    process: {
      ...process,
      facts: [...timeFacts(leader && prstatus.readPart(leader.status.data())), ...auxvFacts(auxv)],
    },
    signal: died ? siginfo.signal(number, signalled?.notes.find(isCore(NT_SIGINFO))?.data()) : undefined,
    kernel: {
      signalNumbered: (each) => signalOf(system, each),
      signalIn: siginfo.written,
      systemCallName: (each) => linuxCalls(cpu.name)[each],
    },
    isSnapshot: !died && groups.some(({ values }) => values.pr_cursig !== undefined),
    threads: groups.map(({ values, status, notes }) =>
      threadOf(context, kindOf, {
        status,
        notes,
        id: values.pr_pid,
        crashed: died && status === signalled?.status,
        // GDB and QEMU leave the mask empty.
        blocked: hasSiginfo ? BigInt.asUintN(32, values.pr_sighold?.[0] ?? 0n) : undefined,
        hwcap: auxv.get('AT_HWCAP'),
      }),
    ),
    auxv,
    files: readFiles(context),
    caveats: UNCHECKED_CPUS.has(cpu.title) ? [uncheckedCaveat(system, cpu)] : [],
    kindOf,
  };
}

function readProcess(context: Context): Process {
  const note = context.notes.find(isCore(NT_PRPSINFO));
  if (!note) return {};
  const info = readNote(note, prpsinfoFor(note.dataSize), context);
  return {
    name: info.pr_fname,
    pid: info.pr_pid,
    ppid: info.pr_ppid,
    pgrp: info.pr_pgrp,
    sid: info.pr_sid,
    uid: info.pr_uid,
    gid: info.pr_gid,
    commandLine: info.pr_psargs?.trimEnd(),
  };
}

/** The first thread's times are those of the whole process. GDB and QEMU leave them 0. */
function timeFacts({ pr_utime, pr_stime }: Partial<Prstatus> = {}): Fact[] {
  if (!pr_utime || !pr_stime || ![pr_utime, pr_stime].some(({ tv_sec, tv_usec }) => tv_sec || tv_usec)) return [];
  return [
    { name: 'user time', value: seconds(pr_utime) },
    { name: 'system time', value: seconds(pr_stime) },
  ];
}

function readFiles({ notes, warnings }: Context): MappedFile[] {
  const note = notes.find(isCore(NT_FILE));
  const files = note && readMappedFiles(note.data());
  if (note && !files) {
    warnings.add(
      'bad-note',
      `The list of mapped files at ${hex(note.offset)} is shorter than its count says, and is not used.`,
      note.offset,
    );
  }
  return files ?? [];
}

/** Others name their notes CORE too. Without a note that only Linux has, the status must be of Linux's size. */
function claims(notes: readonly Note[], cpu: Cpu, abi: Abi): boolean {
  if (!notes.some(({ owner }) => owner === 'CORE')) return false;
  const isLinuxs = (note: Note): boolean =>
    note.owner === 'LINUX' || [NT_FILE, NT_SIGINFO].some((type) => isCore(type)(note));
  if (notes.some(isLinuxs)) return true;
  const general = cpu.saved.linux?.general;
  const [status, size] = [notes.find(isCore(NT_PRSTATUS)), prstatusOf(linuxOn(cpu.name), general).size(abi)];
  const fits = !status || !general || Math.abs(status.dataSize - size) <= STATUS_PADDING;
  return notes.some(isCore(NT_AUXV)) || (fits && !foreignOwner(notes));
}

export const linuxDialect: Dialect = { claims, read };
