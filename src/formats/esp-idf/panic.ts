/** Why the chip panicked: the message of a panic that software asked for, or else the CPU's exception. */
import { hex } from '../../bytes/notation';
import type { AddressSpace } from '../../model/address-space';
import type { Signal, Thread } from '../../model/core';
import { controlBlock } from './tasks';

type Exception = Omit<Signal, 'number'>;

const stated = (name: string, kind: string, headline: string): Exception => ({ name, cause: { kind, headline } });
const access = (name: string, how?: Signal['access']): Exception => ({
  name,
  equivalent: 'SIGSEGV',
  description: 'Bad access',
  access: how,
});
const misaligned = (name: string, how?: Signal['access']): Exception => ({
  ...access(name, how),
  equivalent: 'SIGBUS',
  codeEquivalent: 'BUS_ADRALN',
});
const illegal = (name: string): Exception => ({ name, equivalent: 'SIGILL', description: 'Illegal instruction' });
const trap = (name: string): Exception => ({ name, equivalent: 'SIGTRAP', description: 'Breakpoint or watchpoint' });
const watchdog = (cpu: number): Exception =>
  stated(`Interrupt wdt timeout on CPU${cpu}`, 'watchdog', `The interrupt watchdog timed out on CPU ${cpu}`);
const CACHE_ERROR = stated(
  'Cache error',
  'bus-error',
  'Access to flash or external RAM that the cache could not serve',
);

/** By EXCCAUSE. ESP-IDF's own begin at 64. */
const XTENSA: Readonly<Partial<Record<number, Exception>>> = {
  0: illegal('IllegalInstruction'),
  2: access('InstructionFetchError', 'execute'),
  3: access('LoadStoreError'),
  6: stated('IntegerDivideByZero', 'divide-by-zero', 'Integer division by zero'),
  8: illegal('Privileged'),
  9: misaligned('LoadStoreAlignment'),
  12: access('InstrPIFDataError', 'execute'),
  13: access('LoadStorePIFDataError'),
  14: access('InstrPIFAddrError', 'execute'),
  15: access('LoadStorePIFAddrError'),
  20: access('InstrFetchProhibited', 'execute'),
  28: access('LoadProhibited', 'read'),
  29: access('StoreProhibited', 'write'),
  65: trap('Unhandled debug exception'),
  66: stated('Double exception', 'unknown', 'Exception while handling another'),
  67: stated('Unhandled kernel exception', 'unknown', 'Unhandled kernel exception'),
  68: stated('Coprocessor exception', 'illegal-instruction', 'Use of a coprocessor where it is not allowed'),
  69: watchdog(0),
  70: watchdog(1),
  71: CACHE_ERROR,
};

/** By mcause. ESP-IDF's own begin at 24. */
const RISCV: Readonly<Partial<Record<number, Exception>>> = {
  0: misaligned('Instruction address misaligned', 'execute'),
  1: access('Instruction access fault', 'execute'),
  2: illegal('Illegal instruction'),
  3: trap('Breakpoint'),
  4: misaligned('Load address misaligned', 'read'),
  5: access('Load access fault', 'read'),
  6: misaligned('Store address misaligned', 'write'),
  7: access('Store access fault', 'write'),
  12: access('Instruction page fault', 'execute'),
  13: access('Load page fault', 'read'),
  15: access('Store page fault', 'write'),
  24: watchdog(0),
  25: CACHE_ERROR,
  26: stated('Memory protection fault', 'protection-fault', 'Memory protection fault'),
  27: stated('Stack protection fault', 'stack-overflow', 'Stack overflow'),
  [0x1000 + 24]: watchdog(1),
};

const NO_CAUSE = [0xffffn, 0xdeadc0den];
/** The watchpoint that guards a stack covers at most its last 64 bytes, and one frame can reach well past them. */
const [GUARD_SIZE, GUARD_REACH] = [256n, 4096n];

const MESSAGES: readonly (readonly [pattern: RegExp, kind: string, headline: string])[] = [
  [/^abort\(\) was called/, 'abort', 'Aborted'],
  [/^assert failed/, 'assertion', 'Assertion failed'],
  [/^\*+ERROR\*+ A stack overflow/, 'stack-overflow', 'Stack overflow'],
  [/^Stack smashing/, 'stack-smashing', 'Stack smashing detected'],
  [/^Task watchdog/, 'watchdog', 'The task watchdog timed out'],
];

function bySoftware(text: string): Signal {
  const message = text.trim().replace(/\s*\n\s*/g, ' ');
  const [, kind = 'abort', headline = 'Aborted'] = MESSAGES.find(([pattern]) => pattern.test(message)) ?? [];
  const name = kind === 'watchdog' ? 'ESP_RST_TASK_WDT' : 'ESP_RST_PANIC';
  return { number: 0, name, description: headline, cause: { kind, headline }, message };
}

/** `panic_abort` takes the message, and then traps on purpose. Without a note, the message is still its argument. */
function messageInArgument(memory: AddressSpace, { values }: Thread, signal: Signal): string | undefined {
  const isDeliberate = signal.equivalent === 'SIGILL' || (signal.access === 'write' && signal.faultAddress === 0n);
  const text = memory.string(values.get(values.has('ra') ? 'a0' : 'a2') ?? 0n, 256)?.text ?? '';
  return isDeliberate && MESSAGES.some(([pattern]) => pattern.test(text)) ? text : undefined;
}

function byException(memory: AddressSpace, { values, pc, sp = 0n, id = 0 }: Thread): Signal | undefined {
  const cause = values.get('exccause') ?? values.get('mcause');
  if (cause === undefined || NO_CAUSE.includes(cause)) return undefined;
  const number = Number(cause);
  const exception = (values.has('exccause') ? XTENSA : RISCV)[number];
  if (!exception) return { number, ...stated(`Exception ${hex(cause)}`, 'unknown', `Exception ${hex(cause)}`) };
  const signal = { number, ...exception, wasSent: false };
  if (exception.equivalent === 'SIGTRAP') {
    const { stackLimit } = controlBlock(memory, BigInt(id));
    const isAtGuard = stackLimit !== undefined && sp < stackLimit + GUARD_SIZE && sp > stackLimit - GUARD_REACH;
    return isAtGuard ? { ...signal, cause: { kind: 'stack-overflow', headline: 'Stack overflow' } } : signal;
  }
  if (exception.equivalent !== 'SIGSEGV' && exception.equivalent !== 'SIGBUS') return signal;
  const faultAddress = exception.access === 'execute' ? pc : (values.get('excvaddr') ?? values.get('mtval'));
  const isMapped = faultAddress !== undefined && memory.regionAt(faultAddress) !== undefined;
  return { codeEquivalent: isMapped ? 'SEGV_ACCERR' : 'SEGV_MAPERR', ...signal, faultAddress };
}

export function panicOf(
  memory: AddressSpace,
  crashed: Thread | undefined,
  details: string | undefined,
): Signal | undefined {
  if (details?.trim()) return bySoftware(details);
  const signal = crashed && byException(memory, crashed);
  const message = signal && messageInArgument(memory, crashed, signal);
  return message ? bySoftware(message) : signal;
}
