import { numbered } from '../bytes/notation';
import { BSD_SIGNALS, SYSTEM_V_AUXV, SYSTEM_V_FAULTS } from './common';
import type { System } from './system';

export const netbsd: System = {
  name: 'netbsd',
  title: 'NetBSD',
  signals: numbered(1, `${BSD_SIGNALS} PWR`, 'SIG'),
  origins: { ...numbered(-5, 'LWP MESGQ ASYNCIO TIMER QUEUE USER', 'SI_'), 32767: 'SI_NOINFO' },
  faults: SYSTEM_V_FAULTS,
  auxv: {
    ...SYSTEM_V_AUXV,
    ...numbered(10, 'DCACHEBSIZE ICACHEBSIZE UCACHEBSIZE STACKBASE', 'AT_'),
    ...numbered(2000, 'EUID RUID EGID RGID', 'AT_'),
    2014: 'AT_SUN_EXECNAME',
  },
};
