/** A crash handler ends the process with a signal of its own. What matters is the fault that it was called for. */
import type { Thread } from '../../model/core';
import { stateOf } from '../../unwind/backtrace';
import type { Finding, Scene } from './finding';
import { memoryFault } from './memory-fault';
import { say } from './phrase';
import { arithmeticFault } from './traps';

const PAGE_FAULT = 14n;
const NEAR = 4096n;

/** An x86 saves the last page fault with any signal, so it counts only if some register still points near it. */
function savedFaultAddress({ registers }: Scene['state']): bigint | undefined {
  const address = registers.get('trapno') === PAGE_FAULT ? registers.get('cr2') : undefined;
  if (address === undefined) return undefined;
  const others = [...registers].filter(([name]) => !['cr2', 'trapno', 'err'].includes(name));
  return others.some(([, value]) => value - NEAR < address && address < value + NEAR) ? address : undefined;
}

export function handledFault({ core, frames }: Scene, thread: Thread): Finding | undefined {
  const index = frames.findIndex(({ trust }) => trust === 'signal-frame');
  const frame = frames[index];
  const state = frame && stateOf(core, thread, frame);
  if (!state) return undefined;
  const scene = { core, frames, index, state, faultAddress: savedFaultAddress(state) };
  const found = memoryFault(scene) ?? arithmeticFault(scene);
  return (
    found && {
      ...found,
      evidence: [
        say`A signal handler took that fault in frame ${index}, and then ended the process.`,
        ...(found.evidence ?? []),
      ],
    }
  );
}
