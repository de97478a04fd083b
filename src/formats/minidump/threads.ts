import type { Field } from '../../bytes/field';
import { rawField } from '../../bytes/scalars';
import { checkThreadCount, type Named, type Signal, type Thread } from '../../model/core';
import { threadState } from '../../model/cpu';
import { linuxOn } from '../../os/linux';
import { machException } from '../../os/macos';
import { signalOf } from '../../os/system';
import { windowsException } from '../../os/windows';
import type { Machine } from './contexts';
import { exception, type Location, STREAM, thread, threadName } from './layouts';
import type { Streams } from './streams';

const DUMP_REQUESTED = 0xffffffff;
const EXC_CRASH = 10n;
/** Any code of a fault makes the address valid, for the signals that have one. */
const SOME_FAULT = 1;

/** Nothing, when the dump was only asked for. */
export function readSignal(streams: Streams, os: Named | undefined, { cpu, wordSize }: Machine): Signal | undefined {
  const {
    ExceptionCode: number,
    ExceptionFlags = 0,
    ExceptionAddress = 0n,
    NumberParameters,
    ExceptionInformation = [],
  } = streams.values(STREAM.exception, exception);
  if (number === undefined || number === DUMP_REQUESTED) return undefined;
  const parameters = ExceptionInformation.slice(0, NumberParameters);
  const address = BigInt.asUintN(8 * wordSize, ExceptionAddress);
  if (os?.name === 'windows') return windowsException(number, parameters, wordSize);
  if (os?.name === 'macos' || os?.name === 'ios') {
    const [kind, packed = 0n] = parameters;
    return machException(
      number,
      ExceptionFlags,
      address,
      kind === EXC_CRASH ? Number((packed >> 24n) & 0xffn) : undefined,
    );
  }
  if (number === 0) return undefined;
  if (os?.name !== 'linux' && os?.name !== 'android') return { number };
  const system = linuxOn(cpu.name);
  const code = ExceptionFlags | 0;
  if (code !== 0) return signalOf(system, number, { code, address });
  // Older writers leave the code 0, which then does not mean that a process sent the signal.
  return {
    ...signalOf(system, number),
    faultAddress: signalOf(system, number, { code: SOME_FAULT, address }).faultAddress,
  };
}

export function contextFields(streams: Streams, { general, others }: Machine, at: Location): Field[] {
  const slice = streams.located(at);
  return general
    ? [...general.fields(slice), ...(others?.(slice) ?? [])]
    : [rawField('context', slice, 'The registers of this CPU are not read')];
}

/** The crashed thread has the exception's registers. The list often has it later, inside the crash handler. */
export function readThreads(streams: Streams, machine: Machine, hasCrashed: boolean): Thread[] {
  const { cpu, wordSize, general, others } = machine;
  const { ThreadId: faultedId, ThreadContext: atFault } = streams.values(STREAM.exception, exception);
  const listed = streams.list(STREAM.threads, thread)?.entries ?? [];
  checkThreadCount(listed.length);
  const names = new Map(
    streams.list(STREAM.threadNames, threadName)?.entries.map((each) => [each.ThreadId, Number(each.RvaOfThreadName)]),
  );
  const isUnlisted =
    hasCrashed && faultedId !== undefined && atFault && !listed.some(({ ThreadId }) => ThreadId === faultedId);
  const all = [...listed, ...(isUnlisted ? [{ ThreadId: faultedId, ThreadContext: atFault }] : [])];
  const faulted = all.find(({ ThreadId }) => ThreadId === faultedId);

  const threads = all.map((entry): Thread => {
    const context =
      entry === faulted && atFault && streams.located(atFault).bytes.length > 0 ? atFault : entry.ThreadContext;
    return {
      id: entry.ThreadId,
      name: streams.string(names.get(entry.ThreadId) ?? 0) || undefined,
      crashed: hasCrashed && entry === faulted,
      ...threadState({
        cpu,
        wordSize,
        general: () => general?.fields(streams.located(context)) ?? [],
        others: () => others?.(streams.located(context)) ?? [],
      }),
    };
  });
  // The thread that asked for a dump comes first too.
  const first = faulted ? threads.splice(all.indexOf(faulted), 1) : [];
  return [...first, ...threads];
}
