/** A slim core: what every backtrace needs, and no more. Its format adds what a debugger needs to read it. */
import { Refusal } from '../bytes/refusal';
import { byStart, type Extent, indexAtOrBelow, least, most } from '../bytes/sorted';
import { type Core, coreTitle, moduleAt, type Piece, type Thread } from '../model/core';
import type { Span } from '../model/section';
import { abortMessage } from '../runtimes/glibc/abort-message';
import { backtrace } from '../unwind/backtrace';
import { stackParts } from '../unwind/stack-parts';
import { diagnose } from './diagnosis';
import { isEnvironmentKnown, secretsOf, wipedVariables } from './secrets';

const MAX_NAMED = 3;

/** A process can copy a value and leave no trace of the original, so no core is said to be free of values. */
export function slimHolds(core: Core): string {
  const wiped = wipedVariables(core);
  const names = wiped.slice(0, MAX_NAMED).join(', ') + (wiped.length > MAX_NAMED ? ' and others' : '');
  return [
    'It has no heap, and the environment values that were found are blanked.',
    !isEnvironmentKnown(core) && 'The environment was not found whole, so values may remain.',
    names && `The process seems to have wiped ${names}, so copies of what was there may remain.`,
    'Its stacks, registers and arguments can still hold secrets.',
  ]
    .filter(Boolean)
    .join(' ');
}

/** A leaf may keep its values this far beneath sp. */
const RED_ZONE = 512n;
/** A stack can be a block of the heap, and then only its frames say where it ends. */
const MAX_ABOVE_FRAMES = 1n << 20n;
const ABOVE_FRAMES = 4096n;
const AROUND_PC = 128n;
/** What is dumped of a small module's code and constants names its frames and unwinds them. */
const MAX_CONSTANTS = 1n << 16n;
const AROUND_THREAD_DATA = 4096n;
const PAGE_SIZE = 4096n;
const STEP = 1 << 20;

function liveStacks(core: Core, thread: Thread): Extent[] {
  return stackParts(core, thread).map(({ start, end, frames }) => {
    const outermost = most(start, frames.at(-1)?.sp ?? 0n);
    const { kind, label } = core.memory.regionAt(start) ?? {};
    const isWhole = kind === 'stack' && (label === '[stack]' || end - outermost <= MAX_ABOVE_FRAMES);
    const floor = core.memory.regionAt(start)?.start ?? start;
    return { start: most(floor, start - RED_ZONE), end: isWhole ? end : least(end, outermost + ABOVE_FRAMES) };
  });
}

function wantedMemory(core: Core): Extent[] {
  const { memory, threads, cpu } = core;
  function around(address: bigint, reach: bigint): Extent[] {
    const region = memory.regionAt(address);
    return region ? [{ start: most(region.start, address - reach), end: least(region.end, address + reach) }] : [];
  }
  const pcs = new Set<bigint>();
  const perThread = threads.flatMap((thread) => {
    for (const { pc } of backtrace(core, thread).frames) pcs.add(pc);
    const data = thread.values.get(cpu.frames?.threadPointer ?? '') ?? 0n;
    // A static program's first thread has its data in the heap.
    return [
      ...liveStacks(core, thread),
      ...(memory.regionAt(data)?.label === '[heap]' ? [] : around(data, AROUND_THREAD_DATA)),
    ];
  });
  const code = [...pcs]
    .filter((pc) => memory.regionAt(pc)?.permissions?.[2] === 'x')
    .flatMap((pc) => around(pc, AROUND_PC));
  const constants = [...new Set([...pcs].flatMap((pc) => moduleAt(core.modules, pc) ?? []))].flatMap((module) =>
    [...memory.runs(module.start, module.end)].filter(
      ({ start, end, region }) => region?.permissions?.[1] === '-' && end - start <= MAX_CONSTANTS,
    ),
  );
  const message = abortMessage(core);
  return [
    ...perThread,
    ...code,
    ...constants,
    ...[diagnose(core).restsOn ?? []].flat(),
    ...(message ? [{ start: message.address - 4n, end: message.address + BigInt(message.byteLength + 1) }] : []),
  ];
}

/** elfutils reads a stack only from a segment that begins a page. These parts, to be blanked, make each do so. */
function paddingFor({ memory }: Core, wanted: readonly Extent[]): Extent[] {
  let reached = 0n;
  return wanted.toSorted(byStart).flatMap(({ start, end }) => {
    const region = memory.regionAt(start);
    const padding = { start: most(most(reached, region?.start ?? 0n), start & -PAGE_SIZE), end: start };
    reached = most(reached, end);
    return region?.kind === 'stack' && padding.start < start ? padding : [];
  });
}

/** A part of the file, with zeros for the `hidden` memory and for the environment's values. */
function blanked(core: Core, { offset, size }: Span, hidden: readonly Extent[]): Piece[] {
  const { hiddenIn } = secretsOf(core);
  const address = core.memory.addressOf(offset);
  const within =
    address === undefined
      ? []
      : hidden.slice(Math.max(0, indexAtOrBelow(hidden, address)), indexAtOrBelow(hidden, address + BigInt(size)) + 1);
  const pieces: Piece[] = [];
  for (let done = 0; done < size; done += STEP) {
    const length = Math.min(STEP, size - done);
    const padding = within.map(({ start, end }) => [start, end].map((at) => Number(at - (address ?? 0n)) - done));
    const blanks = [...hiddenIn(offset + done, length), ...padding].filter(
      ([start = 0, end = 0]) => end > 0 && start < length,
    );
    const copy = blanks.length > 0 ? Uint8Array.from(core.source.read(offset + done, length)) : undefined;
    for (const [start = 0, end] of blanks) copy?.fill(0, Math.max(0, start), end);
    pieces.push(copy ?? { offset: offset + done, size: length });
  }
  return pieces;
}

export function slimPieces(core: Core): Piece[] {
  if (!core.excerpt)
    throw new Refusal(`A slim core is not supported for this file (${coreTitle(core)}), only for ELF cores.`);
  const wanted = wantedMemory(core);
  const padding = paddingFor(core, wanted);
  return core
    .excerpt([...wanted, ...padding])
    .flatMap((piece) => (piece instanceof Uint8Array ? [piece] : blanked(core, piece, padding)));
}
