/** The last check: no instruction is said to have faulted at an address that it cannot touch. */
import { accessesOf, splitOperands } from '../code/operands';
import { culpritOf } from './culprit';
import type { Finding } from './finding';
import type { Delivery, Moment } from './scene';

/** A string or block instruction can fault this far from the address that its operand gives. */
const REACH = 4096n;
const LONGEST_INSTRUCTION = 16n;

/** Also where the instruction is not at hand, or is not understood well enough to say. */
export function mayTouch(moment: Moment, address: bigint): boolean {
  const { hidesAccess, writes } = moment.core.cpu.instructions ?? {};
  const culprit = hidesAccess && culpritOf(moment);
  if (!culprit || hidesAccess.test(culprit.instruction.mnemonic)) return true;
  const { mnemonic, operands, address: pc } = culprit.instruction;
  if (pc <= address && address < pc + LONGEST_INSTRUCTION) return true;
  const written = splitOperands(operands).filter(
    (text, index, all) => /[[(]/.test(text) && writes?.(mnemonic, index, all.length) !== undefined,
  );
  const accesses = accessesOf(culprit);
  return (
    accesses.length < written.length ||
    accesses.some((access) => access.address - REACH < address && address < access.address + REACH)
  );
}

export function holdsUp(scene: Delivery, { touched }: Finding): boolean {
  return touched === undefined || (scene.origin === 'fault' && mayTouch(scene, touched));
}
