import type { Step } from '../../../analysis/explain';
import { explain, explainCode, explainRegister, offsetFromSp } from '../../../analysis/explain';
import { remembered } from '../../../bytes/lazy';
import { lastIndexWhere } from '../../../bytes/sorted';
import type { Core, Thread } from '../../../model/core';
import { frameAddress, type Register } from '../../../model/cpu';
import { backtrace } from '../../../unwind/backtrace';
import { partHolding, stackParts } from '../../../unwind/stack-parts';
import { stateOf } from '../../../unwind/states';
import type { Queries } from '../../protocol';
import type { Page } from '../paging';
import { holdersOf } from '../variables/holders';

export interface RegisterRow extends Register {
  /** The variables that it holds. */
  readonly holds: readonly string[];
  readonly steps: readonly Step[];
}

export interface RegistersPage {
  readonly rows: readonly RegisterRow[];
  /** Of the physical frame that they belong to. */
  readonly depth: number;
  /** Set for an outer frame, which has only those that unwinding gave back. */
  readonly isRecovered: boolean;
}

export interface StackRow {
  readonly isInChosenFrame: boolean;
  readonly beginsFrame: boolean;
  /** Set for the last word before a doubtful frame, which is its return address where calls push one. */
  readonly leadsToDoubtful: boolean;
  readonly address: bigint;
  readonly fromSp: string;
  readonly isFramePointer: boolean;
  /** The variables, or their members, that lie in it. */
  readonly holds: readonly string[];
  readonly value?: bigint;
  readonly absence?: string;
  readonly steps: readonly Step[];
}

export interface StackPage extends Page<StackRow> {
  readonly notice?: string;
}

/** An outer frame has only the registers that could be recovered, and they lie nowhere in the file. */
function registersOf(core: Core, thread: Thread, depth: number): readonly Register[] {
  const state = depth > 0 ? stateOf(core, thread, { depth }) : undefined;
  if (!state) return thread.registers();
  return thread.registers().flatMap(({ name, group, size, meaning }) => {
    const value = name === core.cpu.sp && state.isSpApproximate ? undefined : state.registers.get(name);
    return value === undefined ? [] : { name, group, size, value, meaning: meaning === undefined ? undefined : '' };
  });
}

export function threadQueries(core: Core): Pick<Queries, 'registers' | 'stack'> {
  const { cpu, memory } = core;
  const wordSize = BigInt(core.abi.wordSize);
  const partsOf = remembered((index: number) => stackParts(core, core.threads[index]), 1);
  const holders = remembered((thread: Thread) => holdersOf(core, thread), 1);

  return {
    registers(index, frame, style) {
      const thread = core.threads[index];
      if (!thread) return { rows: [], depth: 0, isRecovered: false };
      const depth = backtrace(core, thread).frames[frame]?.depth ?? 0;
      const registers = registersOf(core, thread, depth);
      const rows = registers.map((register) => ({
        ...register,
        holds: holders(thread).inRegister(register.name, frame),
        steps: explainRegister(core, register, { ...style, thread }),
      }));
      return { rows, depth, isRecovered: registers !== thread.registers() };
    },

    stack(index, chosen, { first, count }, style) {
      const own = core.threads[index];
      const part = partHolding(partsOf(index), chosen);
      if (!part) return { total: 0, first, rows: [] };
      const { start, end, notice, frames } = part;
      const thread = own && part.first > 0 ? { ...own, sp: frames[0]?.sp } : own;
      const total = Number((end - start) / wordSize);
      const fp = own?.values.get(cpu.framePointer ?? '');
      const framePointsAt = frameAddress(cpu, { sp: fp });
      const rows = Array.from({ length: Math.max(0, Math.min(count, total - first)) }, (_, row): StackRow => {
        const address = start + BigInt(first + row) * wordSize;
        const value = memory.word(address);
        const at = lastIndexWhere(frames.length, (each) => (frames[each]?.sp ?? 0n) <= address);
        const [frame, caller] = [frames[at], frames[at + 1]];
        const isReturnAddress = value === caller?.pc && caller?.sp === address + wordSize;
        const isLost = memory.runFrom(address + wordSize - 1n).state === 'cut-off';
        return {
          address,
          isInChosenFrame: frames.length > 1 && frame !== undefined && frame.sp === frames[chosen - part.first]?.sp,
          beginsFrame: frame?.sp === address && address !== frames[0]?.sp,
          leadsToDoubtful: caller?.isDoubtful === true && caller.sp === address + wordSize,
          fromSp: offsetFromSp(address - (thread?.sp ?? start), style.radix),
          isFramePointer: address === framePointsAt,
          holds: own && frame ? holders(own).inWord({ start: address, end: address + wordSize }, part.first + at) : [],
          value,
          absence: value === undefined ? (isLost ? 'lost' : 'not dumped') : undefined,
          steps:
            value === undefined ? [] : (isReturnAddress ? explainCode : explain)(core, value, { ...style, thread }),
        };
      });
      return { total, first, rows, notice };
    },
  };
}
