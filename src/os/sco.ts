import { type Names, numbered } from '../bytes/notation';
import { CLASSIC_SIGNALS } from './common';
import type { System } from './system';

export const sco: System = {
  name: 'sco',
  title: 'SCO OpenServer',
  signals: numbered(
    1,
    `${CLASSIC_SIGNALS} USR1 USR2 CLD PWR WINCH - POLL STOP TSTP CONT TTIN TTOU VTALRM PROF XCPU XFSZ`,
    'SIG',
  ),
  origins: {},
  faults: {},
  auxv: {},
};

export const SCO_ERRORS: Names = {
  0: 'no error',
  ...numbered(
    1,
    `PERM NOENT SRCH INTR IO NXIO 2BIG NOEXEC BADF CHILD AGAIN NOMEM ACCES FAULT NOTBLK BUSY EXIST XDEV NODEV NOTDIR ISDIR
     INVAL NFILE MFILE NOTTY TXTBSY FBIG NOSPC SPIPE ROFS MLINK PIPE DOM RANGE`,
    'E',
  ),
  45: 'EDEADLK',
  46: 'ENOLCK',
  151: 'ESTALE',
};
