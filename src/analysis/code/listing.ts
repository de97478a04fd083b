/** The instructions around an address. */
import { inRadix, type Radix } from '../../bytes/notation';
import { most } from '../../bytes/sorted';
import { binaryAt, type Core, codeSpaceOf, fileToDrop, readCode } from '../../model/core';
import type { RegisterValues } from '../../model/frames';
import type { Instruction } from '../../model/instructions';
import { isKnownCode } from '../../unwind/walk';
import { type ExplainOptions, explain, explainCode, type Step, unmappedText } from '../explain';
import { type Decoder, decoderAt } from './decode';
import { addressIn, numberOf, splitOperands } from './operands';

export interface Line extends Instruction {
  /** The function that begins here. */
  readonly label?: string;
  /** What an address among the operands leads to. */
  readonly target: readonly Step[];
}

export interface Listing {
  readonly lines: readonly Line[];
  /** Why there are none. */
  readonly absence?: string;
}

const BYTES_BEFORE = 192n;
const LINES_AFTER = 64;
const MAX_FROM_FUNCTION_START = 1n << 16n;

function* linesFrom(core: Core, decode: Decoder, start: bigint): Generator<Instruction, void> {
  const alignment = core.cpu.instructions?.alignment ?? 1;
  for (let address = start; ; ) {
    const bytes = readCode(core, address, alignment);
    if (bytes.length < alignment) return;
    const line = decode(address) ?? { address, bytes, mnemonic: '(bad)', operands: '' };
    yield line;
    address += BigInt(line.bytes.length);
  }
}

/** The lines from `start` to the one that holds `address`. */
function linesUpTo(core: Core, decode: Decoder, start: bigint, address: bigint): Instruction[] | undefined {
  const lines: Instruction[] = [];
  for (const line of linesFrom(core, decode, start)) {
    lines.push(line);
    if (line.address + BigInt(line.bytes.length) > address) return lines;
  }
  return undefined;
}

/**
 * Instructions of varying length cannot be read backwards. A function's start is a sure place to begin. Without
 * one, decoding falls into step within a few instructions, so the first few are dropped.
 */
function linesBefore(core: Core, decode: Decoder, address: bigint, isBoundary: boolean): Instruction[] {
  const { alignment = 1, isFixedLength } = core.cpu.instructions ?? {};
  const binary = binaryAt(core, address - 1n);
  const into = binary?.codeName(address - 1n)?.offset ?? binary?.unwindRuleAt(address - 1n)?.offset;
  const fits = (lines: Instruction[] | undefined): boolean =>
    lines !== undefined && (!isBoundary || lines.at(-1)?.address === address);
  if (into !== undefined && into < MAX_FROM_FUNCTION_START) {
    const lines = linesUpTo(core, decode, address - 1n - BigInt(into), address);
    if (lines && fits(lines)) return lines.filter((line) => line.address >= address - BYTES_BEFORE);
  }
  const step = BigInt(alignment);
  for (let start = most(0n, address - (address % step) - BYTES_BEFORE); start <= address; start += step) {
    const lines = linesUpTo(core, decode, start, address);
    if (lines && fits(lines)) return lines.slice(isFixedLength || start === 0n ? 0 : Math.min(8, lines.length - 1));
  }
  return [];
}

function targetOf(core: Core, instruction: Instruction, options: ExplainOptions): Step[] {
  const isBranch = /^(c\.|bnd |notrack )?(b(?!i[cst]|t|swap)|j|call|loop|[ct]bn?z|sob|db)/.test(instruction.mnemonic);
  // Their number is no address.
  if (/^(sys|emt|spl|mark)$/.test(instruction.mnemonic)) return [];
  const operands = splitOperands(instruction.operands);
  for (const operand of isBranch ? operands.slice(-1) : operands) {
    const inMemory = addressIn({ core, instruction, registers: new Map() }, operand)?.address;
    const constant = numberOf(operand.replace(/^\*?[#$]|\.l$/g, ''));
    if (isBranch && constant !== undefined) {
      if (isKnownCode(core, constant)) return explainCode(core, constant, options);
    } else if (inMemory ?? constant) {
      const address = inMemory ?? constant ?? 0n;
      // On a 16-bit machine nearly any constant is some address.
      const steps = core.abi.wordSize > 2 || /^(\*|\d)/.test(operand) ? explain(core, address, options) : [];
      if (steps[0]?.address !== undefined && steps[0].kind !== 'fault') return steps;
    }
  }
  return [];
}

function absenceAt(core: Core, address: bigint, radix: Radix): string {
  const region = codeSpaceOf(core).regionAt(address);
  const place = inRadix(address, radix);
  if (!region && core.hasCompleteMap) return `${place} is ${unmappedText(core)}, so there is no code to show.`;
  return !region || region.path || region.kind === 'code'
    ? `The code at ${place} is not in the core. Drop ${fileToDrop(core, address)} to see it.`
    : `The memory at ${place} was not dumped.`;
}

/** `registers` are those of the frame whose pc `address` is, which is then known to begin an instruction. */
export function listingAround(
  core: Core,
  address: bigint,
  options: ExplainOptions & { radix: Radix },
  registers?: RegisterValues,
): Listing {
  if (!core.cpu.instructions) return { lines: [], absence: `There is no disassembler for ${core.cpu.title}.` };
  if (readCode(core, address, 1).length === 0) return { lines: [], absence: absenceAt(core, address, options.radix) };
  const decode = decoderAt(core, address, registers);
  if (!decode)
    return {
      lines: [],
      absence: 'The disassembler could not be loaded. It needs WebAssembly, and a connection the first time.',
    };

  const lines = linesBefore(core, decode, address, registers !== undefined);
  const count = lines.length + LINES_AFTER;
  for (const line of linesFrom(core, decode, lines.pop()?.address ?? address)) if (lines.push(line) >= count) break;
  return {
    lines: lines.map((line) => {
      const named = binaryAt(core, line.address)?.codeName(line.address);
      // A copy, as a view would take its whole page to the other thread.
      return {
        ...line,
        bytes: line.bytes.slice(),
        label: named?.offset === 0n ? named.name : undefined,
        target: targetOf(core, line, options),
      };
    }),
  };
}
