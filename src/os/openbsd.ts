import { numbered } from '../bytes/notation';
import { BSD_SIGNALS, SYSTEM_V_AUXV, SYSTEM_V_FAULTS } from './common';
import type { System } from './system';

export const openbsd: System = {
  name: 'openbsd',
  title: 'OpenBSD',
  signals: numbered(1, `${BSD_SIGNALS} THR`, 'SIG'),
  origins: { ...numbered(-3, 'TIMER QUEUE LWP USER', 'SI_'), 32767: 'SI_NOINFO' },
  faults: SYSTEM_V_FAULTS,
  auxv: SYSTEM_V_AUXV,
};
