import type { Signal } from '../model/core';

type Meaning = Pick<Signal, 'description' | 'equivalent' | 'codeEquivalent' | 'cause'>;

const stated = (kind: string, headline: string): Meaning => ({ description: headline, cause: { kind, headline } });
const like = (equivalent: string, description: string, codeEquivalent?: string): Meaning => ({
  equivalent,
  description,
  codeEquivalent,
});
const floating = like('SIGFPE', 'Floating-point exception');

const [ACCESS_VIOLATION, IN_PAGE_ERROR, GUARD_PAGE, FAST_FAIL] = [0xc0000005, 0xc0000006, 0x80000001, 0xc0000409];
/** Crashpad's code for a dump of a process that goes on. */
const SIMULATED = 0x0517a7ed;

const EXCEPTIONS = new Map<number, readonly [name: string, meaning?: Meaning]>([
  [GUARD_PAGE, ['EXCEPTION_GUARD_PAGE', like('SIGSEGV', 'Access to a guard page', 'SEGV_ACCERR')]],
  [0x80000002, ['EXCEPTION_DATATYPE_MISALIGNMENT', like('SIGBUS', 'Misaligned access')]],
  [0x80000003, ['EXCEPTION_BREAKPOINT', like('SIGTRAP', 'Breakpoint')]],
  [0x80000004, ['EXCEPTION_SINGLE_STEP', like('SIGTRAP', 'Single step')]],
  [ACCESS_VIOLATION, ['EXCEPTION_ACCESS_VIOLATION', like('SIGSEGV', 'Access violation')]],
  [IN_PAGE_ERROR, ['EXCEPTION_IN_PAGE_ERROR', like('SIGBUS', 'A page could not be read in')]],
  [0xc0000008, ['EXCEPTION_INVALID_HANDLE', { description: 'Invalid handle' }]],
  [0xc000000d, ['STATUS_INVALID_PARAMETER', stated('abort', 'Invalid parameter')]],
  [0xc000001d, ['EXCEPTION_ILLEGAL_INSTRUCTION', like('SIGILL', 'Illegal instruction')]],
  [0xc0000025, ['EXCEPTION_NONCONTINUABLE_EXCEPTION']],
  [0xc0000026, ['EXCEPTION_INVALID_DISPOSITION']],
  [0xc000008c, ['EXCEPTION_ARRAY_BOUNDS_EXCEEDED']],
  [0xc000008d, ['EXCEPTION_FLT_DENORMAL_OPERAND', floating]],
  [0xc000008e, ['EXCEPTION_FLT_DIVIDE_BY_ZERO', { ...floating, codeEquivalent: 'FPE_FLTDIV' }]],
  [0xc000008f, ['EXCEPTION_FLT_INEXACT_RESULT', floating]],
  [0xc0000090, ['EXCEPTION_FLT_INVALID_OPERATION', floating]],
  [0xc0000091, ['EXCEPTION_FLT_OVERFLOW', floating]],
  [0xc0000092, ['EXCEPTION_FLT_STACK_CHECK', floating]],
  [0xc0000093, ['EXCEPTION_FLT_UNDERFLOW', floating]],
  [0xc0000094, ['EXCEPTION_INT_DIVIDE_BY_ZERO', stated('divide-by-zero', 'Integer division by zero')]],
  [0xc0000095, ['EXCEPTION_INT_OVERFLOW', like('SIGFPE', 'Integer overflow')]],
  [0xc0000096, ['EXCEPTION_PRIV_INSTRUCTION', like('SIGILL', 'Privileged instruction')]],
  [0xc00000fd, ['EXCEPTION_STACK_OVERFLOW', stated('stack-overflow', 'Stack overflow')]],
  [0xc0000374, ['STATUS_HEAP_CORRUPTION', stated('heap-corruption', 'Heap corruption detected')]],
  [FAST_FAIL, ['STATUS_STACK_BUFFER_OVERRUN', stated('abort', 'Fast fail')]],
  [0xc0000420, ['STATUS_ASSERTION_FAILURE', stated('assertion', 'Assertion failed')]],
  [0x40000015, ['STATUS_FATAL_APP_EXIT', stated('abort', 'Aborted')]],
  [0xe06d7363, ['C++ exception', stated('uncaught-exception', 'Uncaught C++ exception')]],
]);

/** Despite its name, that status is every fast fail, and its first parameter says which. */
const FAST_FAILS = new Map<number, readonly [name: string, meaning: Meaning]>([
  [2, ['FAST_FAIL_STACK_COOKIE_CHECK_FAILURE', stated('stack-smashing', 'Stack smashing detected')]],
  [3, ['FAST_FAIL_CORRUPT_LIST_ENTRY', stated('abort', 'A corrupt list was detected')]],
  [5, ['FAST_FAIL_INVALID_ARG', stated('abort', 'Invalid argument')]],
  [7, ['FAST_FAIL_FATAL_APP_EXIT', stated('abort', 'Aborted')]],
]);

const ACCESSES: Readonly<Partial<Record<number, Signal['access']>>> = { 0: 'read', 1: 'write', 8: 'execute' };

/** Nothing, for one that a crash reporter made up to get a dump. */
export function windowsException(
  number: number,
  [first, second]: readonly bigint[],
  wordSize: number,
): Signal | undefined {
  if (number === SIMULATED) return undefined;
  const [name = `0x${number.toString(16)}`, meaning] = EXCEPTIONS.get(number) ?? [];
  const named = { number, name, ...meaning };
  if (number === FAST_FAIL && first !== undefined) {
    const [codeName, reason] = FAST_FAILS.get(Number(first)) ?? [];
    return { ...named, ...reason, code: Number(first), codeName };
  }
  if (![ACCESS_VIOLATION, IN_PAGE_ERROR, GUARD_PAGE].includes(number) || second === undefined) return named;
  // A general protection fault has no address, and Windows gives it as a read of all ones.
  if (wordSize === 8 && second === 2n ** 64n - 1n) return { ...named, codeEquivalent: 'SI_KERNEL' };
  return { ...named, access: ACCESSES[Number(first)], faultAddress: BigInt.asUintN(wordSize * 8, second) };
}
