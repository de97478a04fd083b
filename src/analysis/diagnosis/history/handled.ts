/**
 * Which signal a handler was called for. Its frame says little, and some of that can be stale: the siginfo is filled
 * only on request, and the trap is the thread's last. So each piece is held against the others.
 */
import type { Core, Signal } from '../../../model/core';
import type { SavedFault } from '../../../model/cpu';
import type { SavedContext } from '../../../model/frames';
import { faultingAccess, isRefused, PAGE_SIZE } from '../access';
import { mayTouch } from '../check';
import { culpritOf, divisorOf } from '../culprit';
import { type Delivery, delivery, type Moment } from '../scene';
import { certainFault, originOf } from './origin';
import { isCalling, isInSystemCall, isSending, signalInArguments } from './system-call';

const [SIGINFO_SIZE, SIGINFO_USED] = [128, 48];
const CLASSIC_SIGNALS = Array.from({ length: 31 }, (_, index) => index + 1);

/** What the signal that came next says about this one. */
export interface Clues {
  /** The signals that were blocked while the handler ran. */
  readonly blocked?: bigint;
  /** A handler most often ends the process with the signal that it was called for. */
  readonly nextName?: string;
}

export function signalNamed({ kernel }: Core, name: string | undefined): Signal | undefined {
  return CLASSIC_SIGNALS.map((number) => kernel?.signalNumbered(number)).find((each) => each?.name === name);
}

/** A handler runs with its own signal blocked, unless it asked for something else. */
export function newlyBlocked({ kernel }: Core, [context]: readonly SavedContext[], { blocked }: Clues): Signal[] {
  if (!kernel || blocked === undefined || context?.blocked === undefined) return [];
  const added = blocked & ~context.blocked;
  return CLASSIC_SIGNALS.filter((number) => (added >> BigInt(number - 1)) & 1n).map(kernel.signalNumbered);
}

function savedSiginfo({ kernel, memory }: Core, contexts: readonly SavedContext[], size: number): Signal | undefined {
  return contexts
    .map(({ infoAt }) => (infoAt === undefined ? undefined : kernel?.signalIn(memory.slice(infoAt, size))))
    .find(Boolean);
}

/** With no code, a register near the address must stand in for the instruction. */
function fitsAddress(moment: Moment, address: bigint, { access }: SavedFault): boolean {
  const { core, state } = moment;
  const culprit = culpritOf(moment);
  if (address === state.pc || faultingAccess({ core, faultAddress: address }, culprit)) return true;
  const others = [...state.registers].filter(([name]) => !['cr2', 'trapno', 'err'].includes(name));
  const isNear = others.some(([, value]) => value - PAGE_SIZE < address && address < value + PAGE_SIZE);
  return !culprit && isNear && isRefused(core, { address, isWrite: access === 'write' });
}

/** A timer's signal that comes while the kernel fetches a page has the flag of a fault too, with an older trap. */
function recordedFault(moment: Moment, expected: readonly (string | undefined)[]): Signal | undefined {
  const { core, state } = moment;
  const fault = core.cpu.savedFault?.(state.registers);
  if (!fault) return undefined;
  const { faultAddress, access, codeName } = fault;
  const region = faultAddress === undefined ? undefined : core.memory.regionAt(faultAddress);
  // What the map allows can still be refused: past the end of a file, that is a bus error.
  const isAllowed = region?.permissions?.['read write execute'.split(' ').indexOf(access ?? '')] !== '-';
  const isBusError = region && isAllowed && (expected.includes('SIGBUS') || region.path) && expected[0] !== 'SIGSEGV';
  const name = isBusError ? 'SIGBUS' : fault.name;
  const culprit = culpritOf(moment);
  const fits =
    faultAddress !== undefined
      ? mayTouch(moment, faultAddress) && (expected.includes(name) || fitsAddress(moment, faultAddress, fault))
      : !fault.mayBeBlank || (culprit ? divisorOf(culprit) !== undefined : expected.includes(name));
  const signal = fits ? signalNamed(core, name) : undefined;
  return signal && { ...signal, codeEquivalent: isBusError ? 'BUS_ADRERR' : codeName, faultAddress, access };
}

export function handledSignal(moment: Moment, contexts: readonly SavedContext[], clues: Clues): Delivery {
  const { core } = moment;
  const blocked = newlyBlocked(core, contexts, clues);
  const only = blocked.length === 1 ? blocked[0] : undefined;
  const agrees = (signal: Signal | undefined): Signal | undefined =>
    only && signal?.number !== only.number ? undefined : signal;
  // QEMU does not clear the rest of a siginfo, so there the next signal must vouch for it.
  const unclean = moment.thread.blocked === undefined ? savedSiginfo(core, contexts, SIGINFO_USED) : undefined;
  const saved = unclean && unclean.name === clues.nextName ? unclean : savedSiginfo(core, contexts, SIGINFO_SIZE);
  // A small number with zeros after it reads as a signal from process 0.
  const isBlank = saved?.sender?.pid === 0 && saved.name !== clues.nextName && saved.number !== only?.number;
  const info = isBlank ? undefined : agrees(saved);
  const origin = info && originOf(moment, info);

  const recorded = agrees(recordedFault(moment, [only?.name, info?.name, clues.nextName].filter(Boolean)));
  const isInCall = !recorded && isInSystemCall(moment);
  const certain = recorded || isInCall ? undefined : certainFault(moment);
  const fault = recorded ?? (certain ? (signalNamed(core, certain) ?? { number: 0, name: certain }) : undefined);
  if (info && origin === 'fault') {
    const address = delivery(moment, origin, info).faultAddress;
    const isAccess = address !== undefined && (info.name === 'SIGSEGV' || info.name === 'SIGBUS');
    const lacksFlag = core.cpu.savedFault !== undefined && moment.thread.blocked !== undefined && !recorded;
    const isStale =
      isInCall ||
      (lacksFlag && !certain && info.name !== 'SIGTRAP') ||
      (isAccess && ((recorded?.faultAddress ?? address) !== address || !mayTouch(moment, address)));
    if (!isStale) return delivery(moment, 'fault', { ...info, access: recorded?.access });
  }
  if (fault) return delivery(moment, 'fault', fault);
  if (info && origin && origin !== 'fault') return delivery(moment, origin, info);

  if (isSending(moment)) {
    const number = signalInArguments(moment);
    const aborted = isCalling(moment, /(^|_)abort$/) ? signalNamed(core, 'SIGABRT') : undefined;
    return delivery(moment, 'raised', number === undefined ? (only ?? aborted) : core.kernel?.signalNumbered(number));
  }
  const isNoFault = isInCall || (core.cpu.savedFault && moment.thread.blocked !== undefined);
  return delivery(moment, isNoFault && only?.name !== 'SIGTRAP' ? 'sent' : 'unknown', only);
}
