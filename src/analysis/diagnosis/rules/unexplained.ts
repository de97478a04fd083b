import { GENERAL } from '../../../model/cpu';
import { accessesOf } from '../../code/operands';
import { accessPhrase, faultingAccess } from '../access';
import { mayTouch } from '../check';
import { adviceForCode, culpritOf, registersPhrase } from '../culprit';
import type { Finding, Scene } from '../finding';
import { addressSpan, say } from '../phrase';

/** The facts of a fault that fits no rule. */
export function unexplained(scene: Scene): Finding {
  const { core, thread, state, name, codeName, faultAddress, signal, index: frame } = scene;
  const description = signal?.description ?? `Killed by ${signal?.name ?? name}`;
  if (name !== 'SIGSEGV' && name !== 'SIGBUS') return { kind: 'unknown', headline: description, frame };
  const { isImpossible } = core.cpu.instructions ?? {};
  const culprit = culpritOf(scene);
  if (culprit && faultAddress !== undefined && !mayTouch(scene, faultAddress)) {
    const cause = say`the signal names address ${addressSpan(core, faultAddress)}, which ${culprit.span} cannot have touched`;
    return { kind: 'unknown', headline: `${description} of unknown cause`, frame, relation: 'while', cause };
  }
  const [access] = culprit ? accessesOf(culprit) : [];
  const faulting = faultAddress === undefined ? undefined : faultingAccess(scene, culprit);
  const isProtectionTrap = codeName === 'SI_KERNEL' && isImpossible !== undefined;
  const suspects = thread.general().flatMap(({ name: register, group }) => {
    const value = state.registers.get(register);
    return group === GENERAL && value !== undefined && isImpossible?.(value) ? { name: register, value } : [];
  });
  return {
    kind: 'unknown',
    headline: `${signal?.description ?? 'Segmentation fault'} of unknown cause`,
    frame,
    cause: culprit && (faulting ? accessPhrase(culprit, faulting) : say`the instruction is ${culprit.span}`),
    evidence: [
      access && !faulting && say`One of its operands is at ${addressSpan(core, access.address)}.`,
      isProtectionTrap &&
        (culprit
          ? say`The kernel also sends this when it cannot call a signal handler, or return from one.`
          : say`A non-canonical address, a misaligned vector or a privileged instruction faults like this, and only the instruction can say which.`),
      isProtectionTrap &&
        !culprit &&
        suspects.length > 0 &&
        say`These would be non-canonical as addresses: ${registersPhrase(core, suspects)}.`,
      adviceForCode(scene),
    ],
  };
}
