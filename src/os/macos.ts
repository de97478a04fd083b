import { type Names, numbered } from '../bytes/notation';
import type { Signal } from '../model/core';
import { BSD_SIGNALS } from './common';
import { type System, signalName } from './system';

export const macos: System = {
  name: 'macos',
  title: 'macOS',
  signals: numbered(1, BSD_SIGNALS, 'SIG'),
  origins: {},
  faults: {},
  auxv: {},
};

const [EXC_BAD_ACCESS, EXC_ARITHMETIC, EXC_SOFTWARE, EXC_CRASH] = [1, 3, 5, 10];
const [SIMULATED, UNCAUGHT_NSEXCEPTION] = [0x43507378, 0x43506e78];
const SOFTWARE_ABORT = 0x10002;

export const MACH_EXCEPTIONS: Names = {
  ...numbered(
    1,
    'BAD_ACCESS BAD_INSTRUCTION ARITHMETIC EMULATION SOFTWARE BREAKPOINT SYSCALL MACH_SYSCALL RPC_ALERT CRASH RESOURCE GUARD CORPSE_NOTIFY',
    'EXC_',
  ),
  [SIMULATED]: 'simulated',
  [UNCAUGHT_NSEXCEPTION]: 'NSException',
};

const EQUIVALENTS: Readonly<Partial<Record<number, readonly [signal: string, description: string]>>> = {
  1: ['SIGSEGV', 'Bad access'],
  2: ['SIGILL', 'Bad instruction'],
  3: ['SIGFPE', 'Arithmetic exception'],
  6: ['SIGTRAP', 'Breakpoint'],
};

const ACCESS_CODES: Readonly<Partial<Record<number, readonly [name: string, equivalent: string]>>> = {
  1: ['KERN_INVALID_ADDRESS', 'SEGV_MAPERR'],
  2: ['KERN_PROTECTION_FAILURE', 'SEGV_ACCERR'],
  13: ['EXC_I386_GPFLT', 'SI_KERNEL'],
};

/** Nothing, for one that a crash reporter made up to get a dump. `signal` is the POSIX one that it became, if known. */
export function machException(type: number, code: number, address: bigint, signal?: number): Signal | undefined {
  if (type === SIMULATED) return undefined;
  const posix = signal
    ? signalName(macos, signal)
    : type === EXC_SOFTWARE && code === SOFTWARE_ABORT
      ? 'SIGABRT'
      : undefined;
  if (signal && (type === 0 || type === EXC_CRASH))
    return { number: signal, name: posix, description: posix === 'SIGABRT' ? 'Aborted' : undefined };
  const [equivalent = posix, description] = EQUIVALENTS[type] ?? [];
  const [codeName, codeEquivalent] =
    type === EXC_BAD_ACCESS
      ? (ACCESS_CODES[code] ?? [])
      : type === EXC_ARITHMETIC && code === 1
        ? ['EXC_I386_DIV', 'FPE_INTDIV']
        : [];
  return {
    number: type,
    name: MACH_EXCEPTIONS[type],
    equivalent,
    description,
    code,
    codeName,
    codeEquivalent,
    faultAddress: type === EXC_BAD_ACCESS && codeEquivalent !== 'SI_KERNEL' ? address : undefined,
    cause:
      type === UNCAUGHT_NSEXCEPTION
        ? { kind: 'uncaught-exception', headline: 'Uncaught Objective-C exception' }
        : undefined,
  };
}
