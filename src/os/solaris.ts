import { numbered } from '../bytes/notation';
import { SYSTEM_V_AUXV, SYSTEM_V_FAULTS, SYSTEM_V_SIGNALS } from './common';
import type { System } from './system';

export const solaris: System = {
  name: 'solaris',
  title: 'Solaris',
  signals: numbered(1, `${SYSTEM_V_SIGNALS} WAITING LWP FREEZE THAW CANCEL LOST XRES JVM1 JVM2`, 'SIG'),
  origins: { ...numbered(-5, 'MESGQ ASYNCIO TIMER QUEUE LWP USER', 'SI_'), 32767: 'SI_NOINFO' },
  faults: SYSTEM_V_FAULTS,
  auxv: {
    ...SYSTEM_V_AUXV,
    ...numbered(
      2000,
      'UID RUID GID RGID LDELF LDSHDR LDNAME LPAGESZ PLATFORM HWCAP IFLUSH CPU - - EXECNAME MMU LDDATA',
      'AT_SUN_',
    ),
  },
};
