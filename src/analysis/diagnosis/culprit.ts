/** The instruction that a signal came from. */
import { type Core, codeSpaceName, fileToDrop, readCode } from '../../model/core';
import { instructionAt, instructionText } from '../code/decode';
import { type Context, lastOperand, type RegisterUse } from '../code/operands';
import type { Suspect } from './finding';
import { addressSpan, type Phrase, type Span, say } from './phrase';
import type { Delivery, Moment } from './scene';

export interface Culprit extends Context {
  readonly span: Span;
}

export function culpritOf({ core, state: { pc, registers }, index }: Moment, address = pc): Culprit | undefined {
  const first = instructionAt(core, address, registers);
  const isDelayed = first && core.cpu.instructions?.faultsForNext?.test(first.mnemonic);
  const instruction = isDelayed ? instructionAt(core, address + BigInt(first.bytes.length), registers) : first;
  const link = { space: codeSpaceName(core), position: instruction?.address ?? address };
  return (
    instruction && {
      core,
      instruction,
      registers,
      span: { text: instructionText(instruction), style: 'code', link, frame: index },
    }
  );
}

/** With SIGILL and SIGFPE the fault address is the instruction's, and on some CPUs pc has gone past it. */
export function trappedInstruction(fault: Delivery): Culprit | undefined {
  return fault.core.cpu.instructions?.trapsAfter && fault.faultAddress === undefined
    ? undefined
    : culpritOf(fault, fault.faultAddress || undefined);
}

/** What compilers emit for `__builtin_trap`, and for code that they take to be unreachable. */
export function isDeliberateTrap({ instruction }: Culprit): boolean {
  return /^(ud[012]|udf|brk|bkpt|trap|int3|(c\.)?ebreak|(c\.)?unimp)/.test(instruction.mnemonic);
}

export function divisorOf(culprit: Culprit): ReturnType<typeof lastOperand> {
  return culprit.core.cpu.instructions?.divides?.test(culprit.instruction.mnemonic) ? lastOperand(culprit) : undefined;
}

export function registersPhrase(core: Core, registers: readonly RegisterUse[]): Phrase {
  return registers.flatMap(
    ({ name, value }, index) => say`${index > 0 ? ' and ' : ''}${name} is ${addressSpan(core, value)}`,
  );
}

export function suspect({ cpu }: Core, written: string, role: string): Suspect {
  return { name: cpu.instructions?.register?.(written)?.[0] ?? written, role };
}

export function adviceForCode({ core, state: { pc } }: Moment): Phrase | undefined {
  const canHelp = core.cpu.instructions !== undefined && readCode(core, pc, 1).length === 0;
  return canHelp ? say`The instruction is not in the core: ${fileToDrop(core, pc)} would show it.` : undefined;
}
