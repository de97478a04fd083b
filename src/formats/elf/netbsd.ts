/** core(5): one procinfo note, and for each LWP the data of some ptrace requests, typed by the request's number. */
import type { Field } from '../../bytes/field';
import { chars, i32, u32, word } from '../../bytes/scalars';
import { type Slice, subSlice } from '../../bytes/source';
import { struct } from '../../bytes/struct';
import type { Note } from '../../elf/notes';
import type { Fact } from '../../model/core';
import { netbsd } from '../../os/netbsd';
import { codeMeaning, signalField, signalOf, signalSet } from '../../os/system';
import { auxvDecoder, auxvFacts, readAuxv } from './auxv';
import { processFromProcinfo, procinfoHead, procinfoIds, procinfoName } from './bsd-procinfo';
import {
  type Context,
  type Dialect,
  groupByThreadId,
  idAfterAt,
  type NoteKind,
  type Reading,
  readNote,
  savedRegisters,
  threadOf,
  uncheckedCaveat,
} from './dialect';

const OWNER = 'NetBSD-CORE';
const PROCINFO = 1;
const AUXV = 2;
const PT_LWPSTATUS = 24;
const CHECKED_CPUS = new Set(['x86_64', 'aarch64']);

const sigset = signalSet(netbsd, u32, 4);

const version1 = {
  ...procinfoHead,
  cpi_signo: signalField(netbsd, u32),
  cpi_sigcode: i32.means('Signal code'),
  cpi_sigpend: sigset.means('Pending signals'),
  cpi_sigmask: sigset.means('Blocked signals'),
  cpi_sigignore: sigset.means('Ignored signals'),
  cpi_sigcatch: sigset.means('Signals with a handler'),
  ...procinfoIds,
  cpi_nlwps: u32.means('Number of LWPs'),
  cpi_name: procinfoName,
};

const oldestProcinfo = struct('netbsd_elfcore_procinfo', version1);
const procinfo = struct(oldestProcinfo.name, {
  ...version1,
  cpi_siglwp: i32.means('The LWP that got the signal').explained((id) => (id === 0 ? 'the whole process' : undefined)),
});

const lwpStatus = struct('ptrace_lwpstatus', {
  pl_lwpid: i32.means('LWP id'),
  pl_sigpend: sigset.means('Pending signals'),
  pl_sigmask: sigset.means('Blocked signals'),
  pl_name: chars(20).means("The LWP's name"),
  pl_private: word.address('Thread-local storage'),
});

/** The structure only ever grows, and says how much of it there is. */
function stated(slice: Slice): Slice {
  return subSlice(slice, 0, Math.max(oldestProcinfo.size(slice.abi), procinfo.readPart(slice).cpi_cpisize ?? 0));
}

/** PT_GETREGS. PT_GETFPREGS is two more. */
function registersRequest(cpuName: string): number {
  if (/^(aarch64|alpha|sparc|riscv)/.test(cpuName)) return 32;
  return cpuName === 'sh' ? 35 : 33;
}

function read(context: Context): Reading {
  const { notes, cpu } = context;
  const saved = savedRegisters(context, netbsd);
  const ofProcess = (type: number): Note | undefined =>
    notes.find((note) => note.owner === OWNER && note.type === type);
  const auxv = readAuxv(netbsd, ofProcess(AUXV)?.data());
  // Kernels too old to write the auxiliary vector put a trap number in cpi_sigcode, not an si_code.
  const hasSiCode = auxv.size > 0;

  function procinfoFields(slice: Slice): Field[] {
    const { cpi_signo = 0, cpi_sigcode = 0 } = procinfo.readPart(slice);
    const meaning = hasSiCode ? codeMeaning(netbsd, cpi_signo, cpi_sigcode) : undefined;
    return procinfo
      .fields(stated(slice))
      .map((field) => (field.name === 'cpi_sigcode' ? { ...field, meaning } : field));
  }
  const general = registersRequest(cpu.name);
  const processKinds: Partial<Record<number, NoteKind>> = {
    [PROCINFO]: { name: 'PROCINFO', decoder: { name: procinfo.name, fields: procinfoFields } },
    [AUXV]: { name: 'AUXV', decoder: auxvDecoder(netbsd) },
  };
  const lwpKinds: Partial<Record<number, NoteKind>> = {
    [PT_LWPSTATUS]: { name: 'PT_LWPSTATUS', decoder: lwpStatus },
    [general]: { name: 'PT_GETREGS', decoder: saved?.general },
    [general + 2]: { name: 'PT_GETFPREGS', decoder: saved?.float },
  };
  const lwpOf = (note: Note): number | undefined => idAfterAt(note, OWNER);
  const kindOf = (note: Note): NoteKind | undefined =>
    note.owner === OWNER ? processKinds[note.type] : lwpOf(note) === undefined ? undefined : lwpKinds[note.type];

  const note = ofProcess(PROCINFO);
  const info = note ? { ...procinfo.readPart(stated(note.data())), ...readNote(note, oldestProcinfo, context) } : {};
  const { cpi_signo, cpi_sigcode, cpi_siglwp } = info;
  const lwps = [...groupByThreadId(notes, lwpOf)];
  const threads = lwps.map(([id, own]) => {
    const nameNote = own.find(({ type }) => type === PT_LWPSTATUS);
    return threadOf(context, kindOf, {
      id,
      name: (nameNote && lwpStatus.readPart(nameNote.data()).pl_name) || undefined,
      crashed: Boolean(cpi_signo) && (cpi_siglwp ? id === cpi_siglwp : lwps.length === 1),
      notes: own,
      status: own.find(({ type }) => type === general),
    });
  });

  const signal = cpi_signo
    ? { ...signalOf(netbsd, cpi_signo, hasSiCode ? { code: cpi_sigcode } : {}), code: cpi_sigcode }
    : undefined;
  return {
    system: netbsd,
    process: { ...processFromProcinfo(info), facts: [...signalSetFacts(note), ...auxvFacts(auxv)] },
    signal,
    isSnapshot: cpi_signo === 0,
    threads,
    auxv,
    files: [],
    caveats: saved && !CHECKED_CPUS.has(cpu.name) ? [uncheckedCaveat(netbsd, cpu)] : [],
    kindOf,
  };
}

function signalSetFacts(note: Note | undefined): Fact[] {
  const sets = note
    ? procinfo.fields(note.data()).filter(({ name }) => /^cpi_sig(pend|mask|ignore|catch)$/.test(name))
    : [];
  return sets.map(({ about = '', meaning = '' }) => ({ name: about.toLowerCase(), value: meaning }));
}

export const netbsdDialect: Dialect = {
  claims: (notes) => notes.some(({ owner }) => owner.startsWith(OWNER)),
  read,
  dropsTrailingZeros: true,
};
