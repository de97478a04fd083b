/** A thread that ran off the end of its stack. */
import { memorySize } from '../../../bytes/notation';
import { type Extent, least } from '../../../bytes/sorted';
import { stackMappingOf } from '../../../model/label-regions';
import type { Region } from '../../../model/region';
import { accessPhrase, faultingAccess, PAGE_SIZE, refusedAddress } from '../access';
import { culpritOf } from '../culprit';
import type { Finding, Scene } from '../finding';
import { addressSpan, say } from '../phrase';
import { largeFrame, recursion } from './stack-use';

/** How far from sp a push, a call or a new frame's first store can fall. */
const NEAR_SP = 65536n;

function writableAt({ core }: Scene, address: bigint | undefined): Region | undefined {
  const region = address === undefined ? undefined : core.memory.regionAt(address);
  return region?.kind === 'stack' || region?.kind === 'heap' ? region : undefined;
}

/** Where the frames above this one lie, however far it has carried sp. */
function anchorsOf({ core, frames, index, end, state }: Scene): (bigint | undefined)[] {
  const callers = frames.slice(index, Math.min(end, index + 64)).filter(({ isDoubtful }) => !isDoubtful);
  return [...callers.map(({ sp }) => sp), state.registers.get(core.cpu.framePointer ?? '')];
}

/** Either sp has left the stack, or it is at the very edge and the access was to just beneath it. */
function ranOff({ start, end }: Extent, sp: bigint, fault: bigint | undefined): boolean {
  if (fault === undefined) return sp < start && start - sp <= least(NEAR_SP, end - start);
  return fault < start && (sp < start ? fault >= sp - NEAR_SP : sp - fault <= NEAR_SP && start - fault <= PAGE_SIZE);
}

/** Since Linux 6.13 a guard can be a page inside the stack's own mapping, which only a fault there gives away. */
function aboveHiddenGuard(scene: Scene, fault: bigint | undefined): Extent | undefined {
  const { name, codeName = 'SEGV_MAPERR', state } = scene;
  if (fault === undefined || name !== 'SIGSEGV' || codeName !== 'SEGV_MAPERR' || !writableAt(scene, fault))
    return undefined;
  const start = (fault | (PAGE_SIZE - 1n)) + 1n;
  const above = writableAt(scene, start);
  // An overrun of a buffer can also climb to the guard of the stack above.
  const isOwn =
    state.sp >= start - PAGE_SIZE || anchorsOf(scene).some((each) => each && each >= start && each - start < NEAR_SP);
  return above && isOwn ? { start, end: above.end } : undefined;
}

function byCallers(scene: Scene): Extent | undefined {
  const { core, thread, state } = scene;
  if (writableAt(scene, state.sp) || state.sp < NEAR_SP) return undefined;
  const home = anchorsOf(scene)
    .map((anchor) => writableAt(scene, anchor))
    .find(
      (region) => region && (region.kind === 'stack' || core.memory.regionAt(region.start - 1n)?.kind === 'reserved'),
    );
  const next = core.memory.regions.find(({ end }) => end > state.sp);
  return home ?? (next?.label === '[stack]' && thread.id === core.process.pid ? next : undefined);
}

function nearest({ core, state }: Scene): Extent | undefined {
  const stack = stackMappingOf(core.memory.regions, state.sp);
  // When a handler ran on another stack, no thread's sp has labelled this one, but its guard gives it away.
  const isStack = stack && (stack.kind === 'stack' || core.memory.regionAt(stack.start - 1n)?.kind === 'reserved');
  return isStack ? stack : undefined;
}

export function stackOverflow(scene: Scene): Finding | undefined {
  const { core, state, index } = scene;
  const culprit = culpritOf(scene);
  const access = faultingAccess(scene, culprit);
  const fault = refusedAddress(scene, access);
  const stack = [aboveHiddenGuard(scene, fault), byCallers(scene), nearest(scene)].find(
    (each) => each && ranOff(each, state.sp, fault),
  );
  // Some BSDs report a guard page with a bus error, which on Linux means a file.
  if (!stack || (scene.name === 'SIGBUS' && scene.codeName !== 'SI_KERNEL' && core.os?.name === 'linux'))
    return undefined;
  const lowest = fault ?? state.sp;
  return {
    kind: 'stack-overflow',
    headline: 'Stack overflow',
    touched: fault,
    ...(recursion(scene, stack) ??
      largeFrame(scene, stack) ?? {
        frame: index,
        cause: say`${addressSpan(core, lowest)} is ${memorySize(stack.start - lowest)} below the stack`,
      }),
    evidence: [
      culprit && access && say`${accessPhrase(culprit, access)}.`,
      say`The stack spans ${memorySize(stack.end - stack.start)} from ${addressSpan(core, stack.start)}, and sp is ${addressSpan(core, state.sp)}.`,
    ],
  };
}
