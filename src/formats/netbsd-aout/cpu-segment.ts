import { sparcRegisters } from '../../arch/sparc';
import type { Field } from '../../bytes/field';
import { counted } from '../../bytes/notation';
import { word } from '../../bytes/scalars';
import { type Abi, type ByteSource, type Slice, sliceOf, subSlice } from '../../bytes/source';
import { array, struct } from '../../bytes/struct';
import type { AddressSpace } from '../../model/address-space';
import type { Thread } from '../../model/core';
import { type Cpu, frameAddress, threadState } from '../../model/cpu';
import type { Warnings } from '../../model/warnings';
import type { Segment } from './container';
import type { Machine } from './machines';

const MAX_SIZE = 65536;

interface Context {
  readonly source: ByteSource;
  readonly abi: Abi;
  readonly cpu: Cpu;
  readonly memory: AddressSpace;
  readonly warnings: Warnings;
}

/** A SPARC's local and input registers are not in the segment, but on the stack. */
function registerWindow({ cpu, memory, source, abi }: Context, sp: bigint | undefined): Field[] {
  const frame = cpu.name.startsWith('sparc') ? frameAddress(cpu, { sp }) : undefined;
  const run = frame === undefined ? undefined : memory.runFrom(frame);
  if (run?.state !== 'dumped' || run.offset === undefined) return [];
  const window = struct(
    'rwindow',
    sparcRegisters(cpu.name === 'sparc64' && frame !== sp ? 8 : 4, 'l0..l7 i0..i5 fp i7'),
  );
  return window.fields(sliceOf(source, run.offset, Math.min(window.size(abi), Number(run.end - run.start)), abi));
}

function rawWords(slice: Slice): Field[] {
  return struct('words', { words: array(word, Math.floor(slice.bytes.length / slice.abi.wordSize)) }).fields(slice);
}

export function readCpuSegment(
  context: Context,
  segment: Segment,
  machine: Machine | undefined,
): { thread: Thread; fields: () => Field[]; isInferred: boolean } {
  const { source, abi, cpu, warnings } = context;
  const slice = sliceOf(source, segment.offset, Math.min(segment.size, MAX_SIZE), abi);
  const layout = machine?.segment?.(segment.size, abi.wordSize);
  if (!layout) {
    warnings.add(
      'unknown-cpu',
      `No layout is known for a CPU segment of ${counted(segment.size, 'byte')} from ${cpu.title}, so it is shown as raw words.`,
      segment.offset,
    );
  }
  const general = (): Field[] => layout?.general?.fields(slice) ?? [];
  const float = (): Field[] =>
    layout?.float?.decoder ? layout.float.decoder.fields(subSlice(slice, layout.float.offset)) : [];
  const others = (): Field[] => [...registerWindow(context, state.sp), ...float()];
  const state = threadState({ cpu, wordSize: abi.wordSize, general, others });
  return {
    thread: { crashed: true, ...state },
    fields: () => (layout ? [...general(), ...float()] : rawWords(slice)),
    isInferred: layout?.isInferred ?? false,
  };
}
