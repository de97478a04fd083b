/** Solaris describes each thread twice, in the structures of its old /proc and of its new one. The new are used. */
import { type Names, numbered } from '../../bytes/notation';
import { subSlice } from '../../bytes/source';
import type { Decoder, Read } from '../../bytes/struct';
import type { Note } from '../../elf/notes';
import { solaris } from '../../os/solaris';
import { auxvDecoder, auxvFacts, readAuxv } from './auxv';
import {
  type Context,
  type Dialect,
  type NoteKind,
  type Reading,
  readNote,
  savedRegisters,
  threadOf,
  uncheckedCaveat,
} from './dialect';
import {
  lwpsinfo,
  lwpstatusOf,
  oldPsinfo,
  oldStatusOf,
  psinfo,
  pstatus,
  SIGINFO_OFFSET,
  siginfo,
  siginfoSize,
  utsname,
} from './solaris-layouts';

const OLD_STATUS = 1;
const OLD_PSINFO = 3;
const AUXV = 6;
const PSTATUS = 10;
const PSINFO = 13;
const UTSNAME = 15;
const LWPSTATUS = 16;
const LWPSINFO = 17;
const ONLY_SOLARIS = new Set([5, PSTATUS, PSINFO, UTSNAME, LWPSTATUS]);

const NAMES: Names = numbered(
  1,
  'PRSTATUS PRFPREG PRPSINFO PRXREG PLATFORM AUXV GWINDOWS ASRS LDT PSTATUS - - PSINFO PRCRED UTSNAME LWPSTATUS LWPSINFO PRPRIV PRPRIVINFO CONTENT ZONENAME',
  'NT_',
);

function read(context: Context): Reading {
  const { abi } = context;
  const notes = context.notes.filter(({ owner }) => owner === 'CORE');
  const saved = savedRegisters(context, solaris);
  const isNarrow = abi.wordSize === 4;
  const lwpstatus = lwpstatusOf(abi, saved?.general);
  const oldStatus = oldStatusOf(saved?.general);
  const decoders: Partial<Record<number, Decoder>> = {
    ...(isNarrow && { [OLD_STATUS]: oldStatus, [OLD_PSINFO]: oldPsinfo }),
    [AUXV]: auxvDecoder(solaris),
    [PSTATUS]: pstatus,
    [PSINFO]: psinfo,
    [UTSNAME]: utsname,
    [LWPSTATUS]: lwpstatus,
    [LWPSINFO]: lwpsinfo,
  };
  function kindOf({ owner, type }: Note): NoteKind | undefined {
    const name = owner === 'CORE' ? NAMES[type] : undefined;
    return name === undefined ? undefined : { name, decoder: decoders[type] };
  }
  const ofType = (type: number): Note[] => notes.filter((note) => note.type === type);

  const isNew = ofType(LWPSTATUS).length > 0 || !isNarrow;
  const lwps = ofType(isNew ? LWPSTATUS : OLD_STATUS).map((status) => ({
    status,
    ...readNote(status, isNew ? lwpstatus : oldStatus, context),
  }));
  const signalled = lwps.find(({ pr_cursig }) => pr_cursig);
  const info = signalled && isNew ? subSlice(signalled.status.data(), SIGINFO_OFFSET, siginfoSize(abi)) : undefined;

  const [newInfo] = ofType(PSINFO);
  const [oldInfo] = isNarrow ? ofType(OLD_PSINFO) : [];
  const process: Partial<Read<typeof psinfo>> = newInfo
    ? psinfo.readPart(newInfo.data())
    : oldInfo
      ? oldPsinfo.readPart(oldInfo.data())
      : {};
  const auxv = readAuxv(solaris, ofType(AUXV)[0]?.data());
  return {
    system: solaris,
    process: {
      name: process.pr_fname,
      pid: process.pr_pid,
      ppid: process.pr_ppid,
      pgrp: process.pr_pgid,
      sid: process.pr_sid,
      uid: process.pr_uid,
      euid: process.pr_euid,
      gid: process.pr_gid,
      egid: process.pr_egid,
      commandLine: process.pr_psargs?.trimEnd(),
      facts: auxvFacts(auxv),
    },
    signal: signalled?.pr_cursig ? siginfo.signal(signalled.pr_cursig, info) : undefined,
    isSnapshot: lwps.length > 0 && lwps.every(({ pr_cursig }) => pr_cursig === 0),
    threads: lwps.map((lwp) =>
      threadOf(context, kindOf, {
        id: lwp.pr_lwpid,
        crashed: lwp === signalled,
        notes: [lwp.status],
        status: lwp.status,
      }),
    ),
    auxv,
    files: [],
    caveats: saved ? [uncheckedCaveat(solaris, context.cpu)] : [],
    kindOf,
  };
}

export const solarisDialect: Dialect = {
  claims: (notes) => notes.some(({ owner, type }) => owner === 'CORE' && ONLY_SOLARIS.has(type)),
  read,
};
