import type { FieldType } from '../bytes/field';
import type { Names } from '../bytes/notation';
import { array } from '../bytes/struct';
import type { Named, Signal } from '../model/core';
import { CODE_MEANINGS, SIGNAL_DESCRIPTIONS } from './meanings';

/** One system's numbering of signals, their codes, and the auxiliary vector. */
export interface System extends Named {
  readonly signals: Names;
  /** Codes that say where any signal came from. */
  readonly origins: Names;
  /** Codes that belong to one signal, by its name. */
  readonly faults: Readonly<Partial<Record<string, Names>>>;
  readonly auxv: Names;
}

const FAULT_SIGNALS = new Set(['SIGSEGV', 'SIGBUS', 'SIGILL', 'SIGFPE', 'SIGTRAP', 'SIGEMT']);
/** With these, the kernel may not know the address, and then writes 0. */
const ZERO_MEANS_NONE = new Set<string | undefined>(['SEGV_MTEAERR', 'SEGV_CPERR', 'SEGV_ADIDERR', 'BUS_ADRALN']);
const SENT_BY_A_PROCESS = new Set(['SI_USER', 'SI_QUEUE', 'SI_TKILL', 'SI_LWP']);

/** Real-time signals have no fixed names, so they are called as GDB calls them. */
export function signalName(system: System, number: number): string {
  return system.signals[number] ?? `SIG${number}`;
}

export function codeName(system: System, signal: number, code: number): string | undefined {
  return system.origins[code] ?? system.faults[signalName(system, signal)]?.[code];
}

/** Which member of a siginfo's union is in use. The others hold junk. */
export function siginfoContent(system: System, signal: number, code: number): 'sender' | 'address' | undefined {
  const origin = system.origins[code];
  if (origin) return SENT_BY_A_PROCESS.has(origin) ? 'sender' : undefined;
  return code > 0 && FAULT_SIGNALS.has(signalName(system, signal)) ? 'address' : undefined;
}

interface SignalDetails {
  readonly code?: number;
  readonly address?: bigint;
  readonly pid?: number;
  readonly uid?: number;
}

/** Names a signal, and keeps only those of its details that its code makes valid. */
export function signalOf(system: System, number: number, { code, address, pid, uid }: SignalDetails = {}): Signal {
  const name = signalName(system, number);
  const named = { number, name, description: SIGNAL_DESCRIPTIONS[name] };
  if (code === undefined) return named;
  const content = siginfoContent(system, number, code);
  const nameOfCode = codeName(system, number, code);
  return {
    ...named,
    code,
    codeName: nameOfCode,
    codeMeaning: nameOfCode && CODE_MEANINGS[nameOfCode],
    wasSent: content === 'sender',
    sender: content === 'sender' && pid !== undefined && uid !== undefined ? { pid, uid } : undefined,
    faultAddress: content === 'address' && !(address === 0n && ZERO_MEANS_NONE.has(nameOfCode)) ? address : undefined,
  };
}

export function signalField(system: System, type: FieldType<number>): FieldType<number> {
  return type.explained((number) => (number === 0 ? 'no signal' : signalName(system, number)));
}

export function codeMeaning(system: System, signal: number, code: number): string | undefined {
  const name = codeName(system, signal, code);
  return name && [name, CODE_MEANINGS[name]].filter(Boolean).join(': ');
}

/** A `sigset_t` of `count` words, the lowest signals in the first. Bit 0 is signal 1. */
export function signalSet<N extends number | bigint>(system: System, type: FieldType<N>, count = 1): FieldType<N[]> {
  return array(type, count).described((words, { abi }) => {
    const width = BigInt(type.codec.size(abi) * 8);
    const set = words.reduceRight((high, part) => (high << width) | BigInt(part), 0n);
    const names = [...set.toString(2)]
      .reverse()
      .flatMap((bit, index) => (bit === '1' ? signalName(system, index + 1) : []));
    return { value: set, meaning: names.join(' ') || 'none', children: undefined };
  });
}
