/** Faults other than a refused access: arithmetic, an illegal instruction, a bus error. */
import { GENERAL } from '../../model/cpu';
import { accessesOf, lastOperand } from '../code/operands';
import { adviceForCode, culpritOf, registersPhrase, suspect } from './culprit';
import type { Finding, Scene } from './finding';
import { accessPhrase, faultingAccess, suspectsOf } from './memory-fault';
import { addressSpan, say } from './phrase';

/** With these signals the fault address is the instruction's, and on some CPUs pc has gone past it. */
function trapped(scene: Scene): ReturnType<typeof culpritOf> {
  return scene.core.cpu.instructions?.trapsAfter && scene.faultAddress === undefined
    ? undefined
    : culpritOf(scene, scene.faultAddress || undefined);
}

export function arithmeticFault(scene: Scene): Finding | undefined {
  const { core, index: frame, codeName } = scene;
  const culprit = trapped(scene);
  const divisor =
    culprit && core.cpu.instructions?.divides?.test(culprit.instruction.mnemonic) ? lastOperand(culprit) : undefined;
  if (culprit && divisor) {
    const name =
      divisor.address === undefined ? say`${divisor.name}` : say`the word at ${addressSpan(core, divisor.address)}`;
    return divisor.value === 0n
      ? {
          kind: 'divide-by-zero',
          headline: 'Integer division by zero',
          frame,
          cause: say`${culprit.span} divided by ${name}, which is 0`,
          suspects: divisor.address === undefined ? [suspect(core, divisor.name, 'the divisor')] : [],
        }
      : {
          kind: 'divide-overflow',
          headline: 'Overflow in a division',
          frame,
          cause: say`the quotient of ${culprit.span} does not fit`,
        };
  }
  if (codeName !== 'FPE_INTDIV' && codeName !== 'FPE_FLTDIV') return undefined;
  const isFloat = codeName === 'FPE_FLTDIV';
  // An x86 gives the same trap for the most negative number divided by -1.
  const mayOverflow = !isFloat && core.cpu.instructions?.divides !== undefined;
  return {
    kind: 'divide-by-zero',
    headline: `${isFloat ? 'Floating-point' : 'Integer'} division by zero${mayOverflow ? ', or overflow in a division,' : ''}`,
    frame,
    evidence: [adviceForCode(scene)],
  };
}

/** What compilers emit for `__builtin_trap`, and for code that they take to be unreachable. */
const DELIBERATE = /^(ud[012]|udf|brk|trap|ebreak|c\.ebreak|(c\.)?unimp)/;

export function illegalInstruction(scene: Scene): Finding {
  const culprit = trapped(scene);
  const isDeliberate = culprit && DELIBERATE.test(culprit.instruction.mnemonic);
  return {
    kind: 'illegal-instruction',
    headline: 'Illegal instruction',
    frame: scene.index,
    cause: culprit && (isDeliberate ? say`${culprit.span} is a deliberate trap` : say`the CPU refused ${culprit.span}`),
    evidence: [adviceForCode(scene)],
  };
}

export function busError(scene: Scene): Finding {
  const { core, faultAddress, codeName, index } = scene;
  const culprit = core.cpu.instructions?.trapsAfter ? undefined : culpritOf(scene);
  const access = faultingAccess(scene, culprit);
  const path =
    faultAddress === undefined || codeName !== 'BUS_ADRERR' ? undefined : core.memory.regionAt(faultAddress)?.path;
  return {
    kind: 'bus-error',
    headline: 'Bus error',
    frame: index,
    cause: culprit && access && accessPhrase(culprit, access),
    suspects: access && suspectsOf(core, access),
    evidence: [
      path !== undefined && say`That address is in a mapping of ${path}, which may be shorter than the mapping.`,
      adviceForCode(scene),
    ],
  };
}

/** The facts of a segmentation fault that fits no kind. */
export function unexplainedFault(scene: Scene): Finding {
  const { core, state, codeName, index } = scene;
  const { isImpossible } = core.cpu.instructions ?? {};
  const culprit = culpritOf(scene);
  const [access] = culprit ? accessesOf(culprit) : [];
  const faulting = scene.faultAddress === undefined ? undefined : faultingAccess(scene, culprit);
  const isProtectionTrap = codeName === 'SI_KERNEL' && isImpossible !== undefined;
  const suspects = (core.threads[0]?.general() ?? []).filter(
    ({ name, group, value }) =>
      !culprit && group === GENERAL && state.registers.get(name) === value && isImpossible?.(value),
  );
  return {
    kind: 'unknown',
    headline: `${core.signal?.description ?? 'Segmentation fault'} of unknown cause`,
    frame: index,
    cause: culprit && (faulting ? accessPhrase(culprit, faulting) : say`the instruction is ${culprit.span}`),
    evidence: [
      access && !faulting && say`One of its operands is at ${addressSpan(core, access.address)}.`,
      isProtectionTrap &&
        say`A non-canonical address, a misaligned vector or a privileged instruction faults like this. The address that comes with it does not mean a null pointer.`,
      isProtectionTrap &&
        suspects.length > 0 &&
        say`These would be non-canonical as addresses: ${registersPhrase(core, suspects)}.`,
      adviceForCode(scene),
    ],
  };
}
