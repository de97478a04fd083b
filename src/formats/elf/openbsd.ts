import { i32, u32 } from '../../bytes/scalars';
import { struct } from '../../bytes/struct';
import type { Note } from '../../elf/notes';
import { openbsd } from '../../os/openbsd';
import { signalField, signalOf, signalSet } from '../../os/system';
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

const OWNER = 'OpenBSD';
const PROCINFO = 10;
const AUXV = 11;
const REGS = 20;
const FPREGS = 21;

const sigset = signalSet(openbsd, u32);

const procinfo = struct('elfcore_procinfo', {
  ...procinfoHead,
  cpi_signo: signalField(openbsd, u32),
  cpi_sigcode: i32.means('Signal code'),
  cpi_sigpend: sigset.means('Pending signals'),
  cpi_sigmask: sigset.means('Blocked signals'),
  cpi_sigignore: sigset.means('Ignored signals'),
  cpi_sigcatch: sigset.means('Signals with a handler'),
  ...procinfoIds,
  cpi_name: procinfoName,
});

function read(context: Context): Reading {
  const { notes, cpu } = context;
  const saved = savedRegisters(context, openbsd);
  const kinds: Partial<Record<number, NoteKind>> = {
    [PROCINFO]: { name: 'NT_OPENBSD_PROCINFO', decoder: procinfo },
    [AUXV]: { name: 'NT_OPENBSD_AUXV', decoder: auxvDecoder(openbsd) },
    [REGS]: { name: 'NT_OPENBSD_REGS', decoder: saved?.general },
    [FPREGS]: { name: 'NT_OPENBSD_FPREGS', decoder: saved?.float },
    22: { name: 'NT_OPENBSD_XFPREGS' },
    23: { name: 'NT_OPENBSD_WCOOKIE' },
  };
  const kindOf = ({ owner, type }: Note): NoteKind | undefined => (owner.startsWith(OWNER) ? kinds[type] : undefined);
  const ofProcess = (type: number): Note | undefined =>
    notes.find((note) => note.owner === OWNER && note.type === type);

  const note = ofProcess(PROCINFO);
  const info = note ? readNote(note, procinfo, context) : {};
  const auxv = readAuxv(openbsd, ofProcess(AUXV)?.data());
  const threads = [...groupByThreadId(notes, (each) => idAfterAt(each, OWNER))].map(([id, own], index) =>
    threadOf(context, kindOf, {
      id,
      crashed: index === 0 && Boolean(info.cpi_signo),
      notes: own,
      status: own.find(({ type }) => type === REGS),
    }),
  );
  // A code of 0 is also what a kernel leaves when it has none to give, so it does not show that the signal was sent.
  const details = info.cpi_sigcode ? { code: info.cpi_sigcode } : {};
  return {
    system: openbsd,
    process: { ...processFromProcinfo(info), facts: auxvFacts(auxv) },
    signal: info.cpi_signo ? signalOf(openbsd, info.cpi_signo, details) : undefined,
    isSnapshot: info.cpi_signo === 0,
    threads,
    auxv,
    files: [],
    caveats: saved ? [uncheckedCaveat(openbsd, cpu)] : [],
    kindOf,
  };
}

export const openbsdDialect: Dialect = {
  claims: (notes) => notes.some(({ owner }) => owner.startsWith(OWNER)),
  read,
  omitsMappings: true,
};
