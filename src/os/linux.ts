import { numbered } from '../bytes/notation';
import { BSD_SIGNALS, SYSTEM_V_AUXV, SYSTEM_V_FAULTS, SYSTEM_V_SIGNALS } from './common';
import type { System } from './system';

const EARLY_SIGNALS = 'HUP INT QUIT ILL TRAP ABRT';

const linux: System = {
  name: 'linux',
  title: 'Linux',
  signals: numbered(
    1,
    `${EARLY_SIGNALS} BUS FPE KILL USR1 SEGV USR2 PIPE ALRM TERM STKFLT CHLD CONT STOP TSTP TTIN TTOU URG XCPU XFSZ
     VTALRM PROF WINCH IO PWR SYS`,
    'SIG',
  ),
  origins: { ...numbered(-7, 'DETHREAD TKILL SIGIO ASYNCIO MESGQ TIMER QUEUE USER', 'SI_'), 128: 'SI_KERNEL' },
  faults: {
    ...SYSTEM_V_FAULTS,
    SIGILL: { ...SYSTEM_V_FAULTS.SIGILL, 9: 'ILL_BADIADDR' },
    SIGFPE: { ...SYSTEM_V_FAULTS.SIGFPE, 14: 'FPE_FLTUNK', 15: 'FPE_CONDTRAP' },
    SIGSEGV: numbered(1, 'MAPERR ACCERR BNDERR PKUERR ACCADI ADIDERR ADIPERR MTEAERR MTESERR CPERR', 'SEGV_'),
    SIGBUS: numbered(1, 'ADRALN ADRERR OBJERR MCEERR_AR MCEERR_AO', 'BUS_'),
    SIGTRAP: numbered(1, 'BRKPT TRACE BRANCH HWBKPT UNK PERF', 'TRAP_'),
    SIGSYS: numbered(1, 'SECCOMP USER_DISPATCH', 'SYS_'),
  },
  auxv: {
    ...SYSTEM_V_AUXV,
    ...numbered(
      10,
      `NOTELF UID EUID GID EGID PLATFORM HWCAP CLKTCK FPUCW DCACHEBSIZE ICACHEBSIZE UCACHEBSIZE IGNOREPPC SECURE
       BASE_PLATFORM RANDOM HWCAP2 RSEQ_FEATURE_SIZE RSEQ_ALIGN HWCAP3 HWCAP4 EXECFN SYSINFO SYSINFO_EHDR`,
      'AT_',
    ),
    ...numbered(
      40,
      `L1I_CACHESIZE L1I_CACHEGEOMETRY L1D_CACHESIZE L1D_CACHEGEOMETRY L2_CACHESIZE L2_CACHEGEOMETRY L3_CACHESIZE
       L3_CACHEGEOMETRY - - - MINSIGSTKSZ`,
      'AT_',
    ),
  },
};

const onMips: System = {
  ...linux,
  signals: numbered(1, SYSTEM_V_SIGNALS, 'SIG'),
  origins: { ...linux.origins, ...numbered(-4, 'MESGQ TIMER ASYNCIO', 'SI_') },
};

const onSparc: System = {
  ...linux,
  signals: { ...numbered(1, BSD_SIGNALS, 'SIG'), 29: 'SIGLOST' },
  origins: { ...linux.origins, 32767: 'SI_NOINFO' },
};

const onAlpha: System = { ...linux, signals: numbered(1, BSD_SIGNALS, 'SIG') };

const onParisc: System = {
  ...linux,
  signals: numbered(
    1,
    `${EARLY_SIGNALS} STKFLT FPE KILL BUS SEGV XCPU PIPE ALRM TERM USR1 USR2 CHLD PWR VTALRM PROF IO WINCH STOP TSTP
     CONT TTIN TTOU URG XFSZ SYS`,
    'SIG',
  ),
};

/** On some CPUs, Linux took its numbers from the Unix that ran there first. */
export function linuxOn(cpuName: string): System {
  const variants = { mips: onMips, sparc: onSparc, alpha: onAlpha, hppa: onParisc };
  return Object.entries(variants).find(([family]) => cpuName.startsWith(family))?.[1] ?? linux;
}
