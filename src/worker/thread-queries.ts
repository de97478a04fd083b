import { explain, explainCode, explainRegister, offsetFromSp } from '../analysis/explain';
import { frameText } from '../analysis/frame-text';
import { lastIndexWhere, most } from '../bytes/sorted';
import { baseName } from '../bytes/text';
import type { Core, Thread } from '../model/core';
import { frameAddress } from '../model/cpu';
import { stackExtent } from '../model/stack-extent';
import { backtrace, type Frame, walkLimit } from '../unwind/backtrace';
import type { FrameRow, Queries, StackRow } from './protocol';

function adviceFor({ cpu }: Core, frames: readonly Frame[]): string {
  if (frames.length === 0) return 'This core gives no pc and sp to start from.';
  const nameless = frames.find((frame) => frame.function === undefined);
  const names = nameless
    ? `Drop ${nameless.module && !nameless.module.startsWith('[') ? baseName(nameless.module).replace(/\(.*\)$/, '') : 'the program'} for names. `
    : '';
  return names + walkLimit(cpu);
}

export function threadQueries(core: Core): Pick<Queries, 'registers' | 'backtrace' | 'stack'> {
  const { cpu, memory } = core;
  const wordSize = BigInt(core.abi.wordSize);
  let walked: { thread?: Thread; frames: Frame[] } = { frames: [] };
  function framesOf(thread: Thread | undefined): Frame[] {
    if (walked.thread !== thread) walked = { thread, frames: thread ? backtrace(core, thread) : [] };
    return walked.frames;
  }

  return {
    registers(index, style) {
      const thread = core.threads[index];
      return (thread?.registers() ?? []).map((register) => ({
        ...register,
        steps: explainRegister(core, register, { ...style, thread }),
      }));
    },

    backtrace(index, { first, count }, { radix }) {
      const frames = framesOf(core.threads[index]);
      const { start } = stackExtent(core, core.threads[index]);
      const rows = frames.slice(first, first + count).map((frame): FrameRow => {
        const { pc, module, trust, isDoubtful } = frame;
        const address = most(frame.sp, start);
        const text = frameText(core, frame, radix);
        return {
          pc,
          text,
          isNamed: frame.function !== undefined,
          module: module && baseName(module),
          trust,
          isDoubtful,
          address,
          stackRow: Number((address - start) / wordSize),
        };
      });
      return { total: frames.length, first, rows, advice: adviceFor(core, frames) };
    },

    stack(index, { first, count }, style) {
      const thread = core.threads[index];
      const frames = framesOf(thread);
      const { start, end, notice } = stackExtent(core, thread);
      const total = Number((end - start) / wordSize);
      const framePointsAt = frameAddress(cpu, { sp: frames[0]?.fp });
      const rows = Array.from({ length: Math.max(0, Math.min(count, total - first)) }, (_, row): StackRow => {
        const address = start + BigInt(first + row) * wordSize;
        const value = memory.word(address);
        const frame = lastIndexWhere(frames.length, (each) => (frames[each]?.sp ?? 0n) <= address);
        const isReturnAddress = value === frames[frame + 1]?.pc && frames[frame + 1]?.sp === address + wordSize;
        return {
          address,
          frame: frames.length > 1 && frame >= 0 ? frame : undefined,
          beginsFrame: frame > 0 && frames[frame]?.sp === address,
          fromSp: offsetFromSp(address - (thread?.sp ?? start), style.radix),
          isFramePointer: address === framePointsAt,
          value,
          absence:
            value !== undefined
              ? undefined
              : memory.runFrom(address + wordSize - 1n).state === 'cut-off'
                ? 'lost'
                : 'not dumped',
          steps:
            value === undefined ? [] : (isReturnAddress ? explainCode : explain)(core, value, { ...style, thread }),
        };
      });
      return { total, first, rows, notice };
    },
  };
}
