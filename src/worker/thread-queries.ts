import { explain, offsetFromSp } from '../analysis/explain';
import { stackExtent } from '../analysis/stack-extent';
import type { Core } from '../model/core';
import { frameAddress } from '../model/cpu';
import type { Queries, StackRow } from './protocol';

export function threadQueries(core: Core): Pick<Queries, 'registers' | 'stack'> {
  const { cpu, memory } = core;
  const wordSize = BigInt(core.abi.wordSize);
  return {
    registers(index, style) {
      const thread = core.threads[index];
      return (thread?.registers() ?? []).map((register) => {
        const mayPoint = register.meaning === undefined && !register.float && register.size <= 8;
        return { ...register, steps: mayPoint ? explain(core, register.value, { ...style, thread }) : [] };
      });
    },

    stack(index, { first, count }, style) {
      const thread = core.threads[index];
      const { start, end, notice } = stackExtent(core, thread);
      const total = Number((end - start) / wordSize);
      const framePointer = thread?.registers().find(({ name }) => name === cpu.framePointer)?.value;
      const framePointsAt = frameAddress(cpu, { sp: framePointer });
      const rows = Array.from({ length: Math.max(0, Math.min(count, total - first)) }, (_, row): StackRow => {
        const address = start + BigInt(first + row) * wordSize;
        const value = memory.word(address);
        return {
          address,
          fromSp: offsetFromSp(address - (thread?.sp ?? start), style.radix),
          isFramePointer: address === framePointsAt,
          value,
          absence:
            value !== undefined
              ? undefined
              : memory.runFrom(address + wordSize - 1n).state === 'cut-off'
                ? 'lost'
                : 'not dumped',
          steps: value === undefined ? [] : explain(core, value, { ...style, thread }),
        };
      });
      return { total, first, rows, notice };
    },
  };
}
