import type { SavedFault } from '../model/cpu';
import type { RegisterValues } from '../model/frames';

/** The CPU sets this flag for a fault, whose instruction is to be tried again. */
const RESUME = 1n << 16n;
const PAGE_FAULT = 14;
const [WAS_WRITE, WAS_FETCH] = [2n, 0x10n];

const BY_TRAP: Readonly<Partial<Record<number, SavedFault>>> = {
  0: { name: 'SIGFPE', codeName: 'FPE_INTDIV', mayBeBlank: true },
  6: { name: 'SIGILL' },
  12: { name: 'SIGBUS', codeName: 'SI_KERNEL' },
  13: { name: 'SIGSEGV', codeName: 'SI_KERNEL' },
  16: { name: 'SIGFPE' },
  17: { name: 'SIGBUS', codeName: 'BUS_ADRALN' },
  19: { name: 'SIGFPE' },
  21: { name: 'SIGSEGV', codeName: 'SEGV_CPERR' },
};

/** Linux copies a thread's last trap into every signal frame, even past fork and exec. Only the flag is fresh. */
export function x86Fault(registers: RegisterValues): SavedFault | undefined {
  const [trap, error = 0n] = [registers.get('trapno'), registers.get('err')];
  if (trap === undefined || !((registers.get('eflags') ?? 0n) & RESUME)) return undefined;
  if (Number(trap) !== PAGE_FAULT) return BY_TRAP[Number(trap)];
  const access = error & WAS_FETCH ? 'execute' : error & WAS_WRITE ? 'write' : 'read';
  return { name: 'SIGSEGV', faultAddress: registers.get('cr2'), access };
}
