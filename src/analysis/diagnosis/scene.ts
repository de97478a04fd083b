/** What happened, before any rule judges it. */
import type { Extent } from '../../bytes/sorted';
import type { Signal } from '../../model/core';
import { asAddress } from '../../model/cpu';
import type { Moment } from '../../runtimes/ending';

/**
 * Who caused a signal: the CPU at the thread's instruction, the thread by sending it to itself, another thread or
 * process, or the kernel for a reason of its own. Only the first two are the interrupted code's doing.
 */
export type Origin = 'fault' | 'raised' | 'sent' | 'kernel' | 'unknown';

export type { Moment };

export interface Delivery extends Moment {
  readonly origin: Origin;
  /** Missing where a handler's frame does not say which signal it was for. */
  readonly signal?: Signal;
  /** The signal's and its code's, as POSIX names them. */
  readonly name?: string;
  readonly codeName?: string;
  /** Without a tag. */
  readonly faultAddress?: bigint;
  readonly access?: Signal['access'];
  /** Set when its handler had returned before the next signal came. */
  readonly hasReturned?: boolean;
  /** That handler's signal frame, which is no longer part of any stack. */
  readonly deadFrame?: Extent;
  /** Set when its signal frame may be left over from a handler that had ended. */
  readonly isGuess?: boolean;
  /** Set when, besides, nothing speaks for it. */
  readonly isLeftOver?: boolean;
  /** A sentence on why the core's own record of it says something else. */
  readonly remark?: string;
}

/** The signal that began the process's death. */
export interface Scene extends Delivery {
  /** The signals that followed it, in order. The last is the one that the core records. */
  readonly later: readonly Delivery[];
  /** The harmless signal whose handler it came in. */
  readonly during?: Delivery;
  /** Another thread, where one was caught sending it. */
  readonly sender?: Moment;
}

export function posixName({ name, equivalent, number }: Signal): string {
  return equivalent ?? name ?? `signal ${number}`;
}

export function delivery(moment: Moment, origin: Origin, signal: Signal | undefined): Delivery {
  const { core, thread, frames, index, end, state } = moment;
  const address = signal?.faultAddress;
  return {
    ...{ core, thread, frames, index, end, state, origin, signal },
    name: signal && posixName(signal),
    codeName: signal?.codeEquivalent ?? signal?.codeName,
    faultAddress: address && asAddress(core.cpu, core.abi.wordSize, address),
    access: signal?.access,
  };
}

export function isSentByItself({ core, signal }: Delivery): boolean {
  return signal?.sender !== undefined && signal.sender.pid === core.process.pid;
}
