import { numbered } from '../bytes/notation';
import { BSD_SIGNALS, SYSTEM_V_AUXV, SYSTEM_V_FAULTS } from './common';
import type { System } from './system';

export const freebsd: System = {
  name: 'freebsd',
  title: 'FreeBSD',
  signals: numbered(1, `${BSD_SIGNALS} THR LIBRT`, 'SIG'),
  origins: { 0: 'SI_NOINFO', ...numbered(0x10001, 'USER QUEUE TIMER ASYNCIO MESGQ KERNEL LWP', 'SI_') },
  faults: {
    ...SYSTEM_V_FAULTS,
    // The first two are the other way round from every other system's.
    SIGFPE: { ...SYSTEM_V_FAULTS.SIGFPE, 1: 'FPE_INTOVF', 2: 'FPE_INTDIV' },
    SIGSEGV: { ...SYSTEM_V_FAULTS.SIGSEGV, 100: 'SEGV_PKUERR' },
  },
  auxv: {
    ...SYSTEM_V_AUXV,
    ...numbered(
      10,
      `NOTELF UID EUID GID EGID EXECPATH CANARY CANARYLEN OSRELDATE NCPUS PAGESIZES PAGESIZESLEN TIMEKEEP STACKPROT
       EHDRFLAGS HWCAP HWCAP2 BSDFLAGS ARGC ARGV ENVC ENVV PS_STRINGS FXRNG KPRELOAD USRSTACKBASE USRSTACKLIM`,
      'AT_',
    ),
  },
};
