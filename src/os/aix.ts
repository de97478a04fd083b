import { numbered } from '../bytes/notation';
import { CLASSIC_SIGNALS } from './common';
import type { System } from './system';

export const aix: System = {
  name: 'aix',
  title: 'AIX',
  signals: {
    ...numbered(
      1,
      `${CLASSIC_SIGNALS} URG STOP TSTP CONT CHLD TTIN TTOU IO XCPU XFSZ - MSG WINCH PWR USR1 USR2 PROF DANGER VTALRM
       MIGRATE PRE VIRT ALRM1 WAITING`,
      'SIG',
    ),
    50: 'SIGRTMIN',
    ...numbered(57, 'RTMAX RECONFIG CPUFAIL KAP RETRACT SOUND SAK', 'SIG'),
  },
  origins: {},
  faults: {},
  auxv: {},
};
