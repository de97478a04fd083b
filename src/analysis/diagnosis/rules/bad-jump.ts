/** A call, a jump or a return to where there is no code. */
import { isKnownCode, walkOf } from '../../../unwind/walk';
import { lastOperand } from '../../code/operands';
import { nameCode } from '../../explain';
import { cannotRun, isNearNull, whereItLies } from '../access';
import { culpritOf } from '../culprit';
import type { Finding, Scene } from '../finding';
import { addressSpan, say } from '../phrase';

const [NO_CODE, OVERWRITTEN] = ['Jump to memory that holds no code', 'Return to an overwritten address'];

/** A return leaves its target in the link register, or just beneath sp. */
function wasReturn({ core, state: { pc, sp, registers } }: Scene): boolean {
  const link = core.cpu.frames?.link;
  const target = link ? registers.get(link) : core.memory.word(sp - BigInt(core.abi.wordSize));
  return target !== undefined && walkOf(core).returnTarget(target) === pc && (pc !== 0n || link !== undefined);
}

export function badJump(scene: Scene): Finding | undefined {
  const { core, frames, index, state, faultAddress } = scene;
  const { pc } = state;
  if (faultAddress === undefined ? !cannotRun(core, pc) : faultAddress !== pc || isKnownCode(core, pc))
    return undefined;
  const caller = frames[index + 1];
  // A scan that went beyond the word at sp has found some outer frame, not the one that made the call.
  const isCall = caller !== undefined && caller.sp - state.sp <= BigInt(core.abi.wordSize);
  const place = say`pc is ${addressSpan(core, pc)}`;
  const isNull = isNearNull(core, pc);
  const evidence = [!isNull && whereItLies(core, pc)];
  const isInRegister = [...state.registers].some(([name, value]) => value === pc && name !== core.cpu.pc);
  if (wasReturn(scene) && !(isCall && isInRegister))
    return {
      kind: 'wild-jump',
      headline: isCall && !caller.isDoubtful ? NO_CODE : OVERWRITTEN,
      cause: place,
      evidence,
    };
  if (!isCall || caller.isDoubtful) {
    const from = { frame: isCall ? index + 1 : undefined, relation: 'from', cause: place, evidence } as const;
    return isNull
      ? { kind: 'null-call', headline: 'Jump to a null address', ...from }
      : { kind: 'wild-jump', headline: NO_CODE, ...from };
  }
  const target = core.cpu.frames?.callTarget?.(walkOf(core), caller.pc);
  const called = target === undefined || target === pc ? undefined : nameCode(core, target);
  return {
    kind: isNull ? 'null-call' : 'wild-jump',
    headline: isNull ? 'Call through a null pointer' : NO_CODE,
    frame: index + 1,
    relation: 'from',
    cause: called ? say`${place}, after a jump that ended its call of ${{ text: called, style: 'name' }}` : place,
    evidence,
  };
}

/** A jump to an impossible address faults before it is made, so pc still shows where it came from. */
export function impossibleJump(scene: Scene): Finding | undefined {
  const { core, state, index, faultAddress } = scene;
  const { jumps, isImpossible } = core.cpu.instructions ?? {};
  const culprit = faultAddress === undefined ? culpritOf(scene) : undefined;
  if (!culprit || !jumps?.test(culprit.instruction.mnemonic)) return undefined;
  const isReturn = culprit.instruction.mnemonic.endsWith('ret');
  const target = isReturn ? core.memory.word(state.sp) : lastOperand(culprit)?.value;
  if (target === undefined || !isImpossible?.(target)) return undefined;
  return {
    kind: 'wild-jump',
    headline: isReturn ? OVERWRITTEN : NO_CODE,
    frame: index,
    cause: say`${culprit.span} would go to ${addressSpan(core, target)}`,
    evidence: [isReturn && say`The return address is at ${addressSpan(core, state.sp)}.`, whereItLies(core, target)],
  };
}
