import { byteSize, hex, inRadix } from '../bytes/notation';
import { least } from '../bytes/sorted';
import type { Core, Signal, Thread } from '../model/core';
import { stackOf } from '../model/label-regions';
import { nameCode } from './explain';

export interface Diagnosis {
  readonly kind: string;
  /** A few words, with no full stop. */
  readonly headline: string;
  /** The code that was running, where the signal came from that code. */
  readonly place?: { readonly text: string; readonly address: bigint };
  readonly evidence: readonly string[];
}

type Finding = Pick<Diagnosis, 'kind' | 'headline'> & { readonly evidence?: string };

/** Member offsets from a null pointer are taken to be smaller than this. */
const NULL_RANGE = 4096n;
/** How far from sp a push, a call or a new frame's first store can fall. */
const NEAR_SP = 65536n;

const KINDS: Readonly<Partial<Record<string, string>>> = {
  SIGABRT: 'abort',
  SIGIOT: 'abort',
  SIGILL: 'illegal-instruction',
  SIGBUS: 'bus-error',
};

function overflowEvidence({ cpu, memory }: Core, thread: Thread | undefined, fault: bigint): string | undefined {
  const own = stackOf(cpu, memory.regions, thread);
  if (own?.stack.kind !== 'stack' || fault >= own.stack.start) return undefined;
  const { frame, stack } = own;
  // Either sp has left the stack, or it is at the very edge and the access was to just beneath it.
  const isBeneath =
    frame < stack.start ? fault >= frame - NEAR_SP : frame - fault <= NEAR_SP && stack.start - fault <= NULL_RANGE;
  if (!isBeneath) return undefined;
  return `It lies ${byteSize(stack.start - fault)} below the thread's stack, which spans ${byteSize(stack.end - stack.start)}; sp is ${hex(frame)}.`;
}

/** With no fault address to go by, only an sp that has left its stack shows an overflow. */
function spBeneathStack({ cpu, memory, radix = 'hex' }: Core, thread: Thread | undefined): string | undefined {
  const own = stackOf(cpu, memory.regions, thread);
  if (own?.stack.kind !== 'stack') return undefined;
  const { frame, stack } = own;
  if (frame >= stack.start || stack.start - frame > least(NEAR_SP, stack.end - stack.start)) return undefined;
  return `sp is ${inRadix(frame, radix)}, ${byteSize(stack.start - frame)} below the stack, which spans ${byteSize(stack.end - stack.start)}.`;
}

function segmentationFault(core: Core, thread: Thread | undefined, fault: bigint): Finding {
  const region = core.memory.regionAt(fault);
  const isFetch = fault === thread?.pc;
  if (!region && fault < NULL_RANGE) {
    return isFetch
      ? { kind: 'null-call', headline: 'Call through a null pointer' }
      : { kind: 'null-dereference', headline: 'Null pointer dereference' };
  }
  const overflow = isFetch ? undefined : overflowEvidence(core, thread, fault);
  if (overflow) return { kind: 'stack-overflow', headline: 'Stack overflow', evidence: overflow };
  const evidence = region && `It lies in ${region.label}${region.permissions ? `, mapped ${region.permissions}` : ''}.`;
  if (isFetch) return { kind: 'wild-jump', headline: 'Jump to memory that holds no code', evidence };
  if (core.signal?.codeName === 'SEGV_ACCERR')
    return { kind: 'protection-fault', headline: 'Access to protected memory', evidence };
  if (core.signal?.codeName === 'SEGV_MAPERR') return { kind: 'wild-pointer', headline: 'Access to unmapped memory' };
  return { kind: 'unknown', headline: 'Segmentation fault', evidence };
}

function findingFor(core: Core, signal: Signal, thread: Thread | undefined): Finding {
  const name = signal.name ?? signal.equivalent ?? `signal ${signal.number}`;
  const { description, faultAddress, sender, wasSent, codeName } = signal;
  const headline = description ?? `Killed by ${name}`;
  if (wasSent && !(name === 'SIGABRT' && (!sender || sender.pid === core.process.pid))) {
    const by = sender && (sender.pid === core.process.pid ? 'the process itself' : `process ${sender.pid}`);
    return { kind: 'killed', headline: `Killed by ${name}${by ? `, sent by ${by}` : ''}` };
  }
  if (name === 'SIGSEGV' && faultAddress !== undefined) return segmentationFault(core, thread, faultAddress);
  const beneath = name === 'SIGSEGV' ? spBeneathStack(core, thread) : undefined;
  if (beneath) return { kind: 'stack-overflow', headline: 'Stack overflow', evidence: beneath };
  if (codeName === 'FPE_INTDIV') {
    // An x86 gives the same trap for the most negative number divided by -1.
    return { kind: 'divide-by-zero', headline: 'Integer division by zero, or overflow in a division' };
  }
  return { kind: name === 'SIGQUIT' ? 'killed' : (KINDS[name] ?? 'unknown'), headline };
}

function signalEvidence({
  name,
  number,
  codeName,
  codeMeaning,
  faultAddress,
  probableFaultAddress,
  sender,
}: Signal): string[] {
  const code = codeName ? ` with the code ${codeName}${codeMeaning ? `: ${codeMeaning}` : ''}` : '';
  return [
    `The process got ${name ? `${name} (${number})` : `signal ${number}`}${code}.`,
    ...(probableFaultAddress === undefined ? [] : [`The fault address is probably ${hex(probableFaultAddress)}.`]),
    ...(sender ? [`The sender was process ${sender.pid}, user ${sender.uid}.`] : []),
    ...(faultAddress === undefined ? [] : [`The fault address is ${hex(faultAddress)}.`]),
  ];
}

/** Why the process died, as far as the signal, the registers and the memory map show. */
export function diagnose(core: Core): Diagnosis {
  const { signal } = core;
  if (core.isSnapshot) {
    return {
      kind: 'snapshot',
      headline: 'Snapshot of a running process',
      evidence: ['It did not crash: no fatal signal is recorded.'],
    };
  }
  const thread = core.threads.find(({ crashed }) => crashed);
  const placeOf = (address: bigint | undefined): Diagnosis['place'] =>
    address === undefined
      ? undefined
      : { address, text: nameCode(core, address) ?? inRadix(address, core.radix ?? 'hex') };
  if (!signal) {
    const evidence = [core.whyNoSignal ?? 'This core does not say which signal ended the process.'];
    return {
      kind: 'unknown',
      headline: thread ? 'Ended by an unknown signal' : 'Cause unknown',
      place: placeOf(thread?.pc),
      evidence,
    };
  }
  const { kind, headline, evidence } = findingFor(core, signal, thread);
  const place = placeOf(kind === 'killed' ? undefined : thread?.pc);
  return { kind, headline, place, evidence: [...signalEvidence(signal), ...(evidence ? [evidence] : [])] };
}

export function diagnosisSentence({ headline, place }: Diagnosis): string {
  return `${headline}${place ? ` at ${place.text}` : ''}.`;
}
