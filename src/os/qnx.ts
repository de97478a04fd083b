import { numbered } from '../bytes/notation';
import { SYSTEM_V_FAULTS, SYSTEM_V_SIGNALS } from './common';
import type { System } from './system';

export const qnx: System = {
  name: 'qnx',
  title: 'QNX',
  signals: numbered(1, SYSTEM_V_SIGNALS, 'SIG'),
  origins: { ...numbered(-5, 'MESGQ ASYNCIO TIMER QUEUE - USER', 'SI_'), 127: 'SI_NOINFO' },
  faults: { ...SYSTEM_V_FAULTS, SIGSEGV: numbered(1, 'MAPERR ACCERR STKERR GPERR IRQERR', 'SEGV_') },
  auxv: {},
};
