/** The instruction that a signal came from. */
import { type Core, codeSpaceName, fileToDrop, readCode } from '../../model/core';
import { instructionAt, instructionText } from '../code/decode';
import type { Context, RegisterUse } from '../code/operands';
import type { Scene, Suspect } from './finding';
import { addressSpan, type Phrase, type Span, say } from './phrase';

export interface Culprit extends Context {
  readonly span: Span;
}

export function culpritOf({ core, state: { pc, registers }, index }: Scene, address = pc): Culprit | undefined {
  const instruction = instructionAt(core, address, registers);
  const link = { space: codeSpaceName(core), position: address };
  return (
    instruction && {
      core,
      instruction,
      registers,
      span: { text: instructionText(instruction), style: 'code', link, frame: index },
    }
  );
}

export function registersPhrase(core: Core, registers: readonly RegisterUse[]): Phrase {
  return registers.flatMap(
    ({ name, value }, index) => say`${index > 0 ? ' and ' : ''}${name} is ${addressSpan(core, value)}`,
  );
}

export function suspect({ cpu }: Core, written: string, role: string): Suspect {
  return { name: cpu.instructions?.register?.(written)?.[0] ?? written, role };
}

export function adviceForCode({ core, state: { pc } }: Scene): Phrase | undefined {
  const canHelp = core.cpu.instructions !== undefined && readCode(core, pc, 1).length === 0;
  return canHelp ? say`The instruction is not in the core: ${fileToDrop(core, pc)} would show it.` : undefined;
}
