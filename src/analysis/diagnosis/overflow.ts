import { byteSize, withCommas } from '../../bytes/notation';
import { least } from '../../bytes/sorted';
import { stackMappingOf } from '../../model/label-regions';
import { folded } from '../../unwind/folding';
import type { Finding, Scene } from './finding';
import { addressSpan, say } from './phrase';

/** How far from sp a push, a call or a new frame's first store can fall. */
const NEAR_SP = 65536n;
const PAGE_SIZE = 4096n;
const DEEP = 20;

/** `fault` is missing where neither the core nor the instruction gives it. */
export function stackOverflow(
  { core, frames, index, state: { sp } }: Scene,
  fault: bigint | undefined,
): Finding | undefined {
  const stack = stackMappingOf(core.memory.regions, sp);
  // When a handler ran on another stack, no thread's sp has labelled this one, but its guard gives it away.
  if (!stack || (stack.kind !== 'stack' && core.memory.regionAt(stack.start - 1n)?.kind !== 'reserved'))
    return undefined;
  const size = stack.end - stack.start;
  const hasLeft = sp < stack.start;
  // Either sp has left the stack, or it is at the very edge and the access was to just beneath it.
  const isOverflow =
    fault === undefined
      ? hasLeft && stack.start - sp <= least(NEAR_SP, size)
      : fault < stack.start &&
        (hasLeft ? fault >= sp - NEAR_SP : sp - fault <= NEAR_SP && stack.start - fault <= PAGE_SIZE);
  if (!isOverflow) return undefined;

  const [deepest] = folded(frames).sort((a, b) => b.period * b.repeats - a.period * a.repeats);
  const recursion = deepest && deepest.repeats >= DEEP ? deepest : undefined;
  const lowest = addressSpan(core, fault ?? sp);
  return {
    kind: 'stack-overflow',
    headline: 'Stack overflow',
    frame: recursion?.first ?? index,
    cause: recursion
      ? say`${withCommas(recursion.repeats)} levels of recursion used up the stack's ${byteSize(size)}`
      : say`${lowest} is ${byteSize(stack.start - (fault ?? sp))} below the stack`,
    evidence: [
      say`The stack spans ${byteSize(size)} from ${addressSpan(core, stack.start)}, and sp is ${addressSpan(core, sp)}.`,
    ],
  };
}
