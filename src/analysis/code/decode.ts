import { binaryAt, type Core, readCode } from '../../model/core';
import type { RegisterValues } from '../../model/frames';
import type { Instruction } from '../../model/instructions';
import { capstoneDecoder, MAX_INSTRUCTION_LENGTH } from './capstone';

export type Decoder = (address: bigint) => Instruction | undefined;

const CPSR_THUMB = 0x20n;

/** ARM has two kinds of instruction. A frame's status register says which, or a symbol, or else the first thread. */
function isThumb(core: Core, address: bigint, registers: RegisterValues | undefined): boolean {
  const named = registers?.has('cpsr') ? undefined : binaryAt(core, address)?.codeName(address)?.isThumb;
  const cpsr = registers?.get('cpsr') ?? core.threads[0]?.values.get('cpsr') ?? 0n;
  return named ?? (address % 4n !== 0n || (cpsr & CPSR_THUMB) !== 0n);
}

/** For the code around an address. Nothing, if there is no decoder for this CPU. */
export function decoderAt(core: Core, around: bigint, registers?: RegisterValues): Decoder | undefined {
  const { capstone, decode: own, tidy } = core.cpu.instructions ?? {};
  const mode = capstone?.thumbMode && isThumb(core, around, registers) ? capstone.thumbMode : capstone?.mode;
  const decode = capstone ? capstoneDecoder(capstone.arch, mode ?? 0, core.abi.littleEndian) : own;
  return (
    decode &&
    ((address) => {
      const bytes = readCode(core, address, MAX_INSTRUCTION_LENGTH);
      const instruction = bytes.length > 0 ? decode(bytes, address) : undefined;
      return instruction && { ...instruction, operands: tidy?.(instruction) ?? instruction.operands };
    })
  );
}

export function instructionAt(core: Core, address: bigint, registers?: RegisterValues): Instruction | undefined {
  // Checked first, so that the decoder is not loaded for a core with no code.
  return readCode(core, address, 1).length > 0 ? decoderAt(core, address, registers)?.(address) : undefined;
}

export function instructionText({ mnemonic, operands }: Pick<Instruction, 'mnemonic' | 'operands'>): string {
  return `${mnemonic} ${operands}`.trim();
}
