/** An instruction that may not run, or is there to stop the program. */
import { adviceForCode, culpritOf, isDeliberateTrap, trappedInstruction } from '../culprit';
import type { Finding, Scene } from '../finding';
import { say } from '../phrase';

export function illegalInstruction(scene: Scene): Finding {
  const culprit = trappedInstruction(scene);
  return {
    kind: 'illegal-instruction',
    headline: 'Illegal instruction',
    frame: scene.index,
    cause:
      culprit &&
      (isDeliberateTrap(culprit) ? say`${culprit.span} is a deliberate trap` : say`the CPU refused ${culprit.span}`),
    evidence: [adviceForCode(scene)],
  };
}

export function privilegedInstruction(scene: Scene): Finding | undefined {
  const culprit = scene.faultAddress === undefined ? culpritOf(scene) : undefined;
  if (!culprit || !scene.core.cpu.instructions?.isPrivileged?.(culprit.instruction)) return undefined;
  return {
    kind: 'illegal-instruction',
    headline: 'Privileged instruction',
    frame: scene.index,
    cause: say`a process may not run ${culprit.span}`,
  };
}

export function trap(scene: Scene): Finding {
  const { core, state, signal, index: frame } = scene;
  // An x86's breakpoint, of one byte, leaves pc beyond it.
  const places = core.cpu.instructions?.alignment === 1 ? [state.pc - 1n, state.pc] : [state.pc];
  const culprit = places.map((pc) => culpritOf(scene, pc)).find((each) => each && isDeliberateTrap(each));
  return culprit
    ? { kind: 'trap', headline: 'Breakpoint trap', frame, cause: say`${culprit.span} ran with no debugger to catch it` }
    : { kind: 'trap', headline: signal?.description ?? 'Trap', frame, evidence: [adviceForCode(scene)] };
}
