/** A Mach-O core names no signal and no crashed thread. Each thread has only its latest trap, which is most often harmless. */
import type { Core, Signal, Thread } from '../../model/core';
import { machException } from '../../os/macos';

const [EXC_BAD_ACCESS, EXC_BAD_INSTRUCTION, EXC_ARITHMETIC, EXC_BREAKPOINT] = [1, 2, 3, 6];
const [TRAP_DIVIDE, TRAP_INVALID_OPCODE, TRAP_PAGE_FAULT] = [0n, 6n, 14n];
const [INSTRUCTION_ABORT, DATA_ABORT, BRK] = [0x20n, 0x24n, 0x3cn];
const UNDEFINED_INSTRUCTION = 0x200_0000n;
const NULL_PAGE_END = 4096n;

/** The exception that a thread's trap would have become, unless the kernel could have dealt with it. */
export function fatalTrap(
  { memory, hasCompleteMap }: Pick<Core, 'memory' | 'hasCompleteMap'>,
  thread: Thread,
): Signal | undefined {
  const saved = thread.values;
  const [trap, error = 0n, syndrome = 0n] = [saved.get('trapno'), saved.get('err'), saved.get('esr')];
  const address = saved.get('faultvaddr') ?? saved.get('far') ?? 0n;
  const kind = (syndrome >> 26n) & 0x3fn;
  if (trap === TRAP_INVALID_OPCODE || syndrome === UNDEFINED_INSTRUCTION)
    return machException(EXC_BAD_INSTRUCTION, 0, 0n);
  // A debugger's own breakpoint is `brk #0`.
  if (kind === BRK && (syndrome & 0xffffn) !== 0n) return machException(EXC_BREAKPOINT, 1, 0n);
  // A state that was never filled in is all zeros, which reads as this trap.
  if (trap === TRAP_DIVIDE && address !== 0n) return machException(EXC_ARITHMETIC, 1, 0n);
  if (trap !== TRAP_PAGE_FAULT && kind !== INSTRUCTION_ABORT && kind !== DATA_ABORT) return undefined;

  const isFetch = trap === TRAP_PAGE_FAULT ? (error & 0x10n) !== 0n : kind === INSTRUCTION_ABORT;
  const isWrite = (trap === TRAP_PAGE_FAULT ? error & 2n : syndrome & 0x40n) !== 0n;
  const region = memory.regionAt(address);
  const isRefused = region
    ? region.permissions?.[isFetch ? 2 : Number(isWrite)] === '-'
    : hasCompleteMap || address < NULL_PAGE_END;
  const exception = isRefused ? machException(EXC_BAD_ACCESS, region ? 2 : 1, address) : undefined;
  return exception && { ...exception, access: isFetch ? 'execute' : isWrite ? 'write' : 'read' };
}
