/** Who caused a signal, from its code and from what the thread was doing. */
import type { Signal } from '../../../model/core';
import { cannotRun, faultingAccess } from '../access';
import { culpritOf, divisorOf, isDeliberateTrap } from '../culprit';
import { type Moment, type Origin, posixName } from '../scene';
import { isInSystemCall, isSending, systemCallName } from './system-call';

export const FAULT_SIGNALS = ['SIGSEGV', 'SIGBUS', 'SIGILL', 'SIGFPE', 'SIGTRAP', 'SIGEMT', 'SIGIOT'];
/** Linux fills these in as if the process had called kill. */
const SENT_IN_ITS_NAME = ['SIGXFSZ', 'SIGPIPE'];
const TO_ONE_THREAD = ['SI_TKILL', 'SI_LWP'];

/** The signal that the thread's next instruction is bound to raise, whatever else has happened. */
export function certainFault(moment: Moment): string | undefined {
  const { core, state } = moment;
  if (cannotRun(core, state.pc)) return 'SIGSEGV';
  const culprit = culpritOf(moment);
  if (!culprit) return undefined;
  if (faultingAccess({ core }, culprit) || /^hlt$/.test(culprit.instruction.mnemonic)) return 'SIGSEGV';
  if (divisorOf(culprit)?.value === 0n) return 'SIGFPE';
  if (!isDeliberateTrap(culprit)) return undefined;
  return /^(ud|(c\.)?unimp)/.test(culprit.instruction.mnemonic) ? 'SIGILL' : 'SIGTRAP';
}

function ofSentSignal(moment: Moment, { name = '', sender, codeName = '' }: Signal): Origin {
  const { process, threads } = moment.core;
  if (sender && sender.pid !== process.pid) return 'sent';
  const sends = isSending(moment);
  if (!sends && codeName === 'SI_USER' && SENT_IN_ITS_NAME.includes(name)) return 'kernel';
  return (sends ?? (TO_ONE_THREAD.includes(codeName) || (sender && threads.length === 1))) ? 'raised' : 'sent';
}

function withoutCode(moment: Moment, name: string): Origin {
  const mayBeFault = FAULT_SIGNALS.includes(name);
  if (mayBeFault && certainFault(moment)) return 'fault';
  const sends = isSending(moment);
  // A fault inside abort or raise is in a function of that name too.
  if (sends && (!mayBeFault || moment.core.kernel)) return 'raised';
  if (mayBeFault) return isInSystemCall(moment) ? 'sent' : 'fault';
  return sends === false && name === 'SIGABRT' ? 'sent' : 'unknown';
}

export function originOf(moment: Moment, signal: Signal): Origin {
  const name = posixName(signal);
  if (signal.wasSent) return ofSentSignal(moment, signal);
  if (signal.wasSent === undefined || signal.codeName === 'SI_NOINFO') return withoutCode(moment, name);
  // A process can give a signal to itself with any code, and crash reporters pass a fault on that way.
  if (/sigqueueinfo$/.test(systemCallName(moment) ?? '')) return 'raised';
  return FAULT_SIGNALS.includes(name) && !/^SI_(?!KERNEL)/.test(signal.codeName ?? '') ? 'fault' : 'kernel';
}
