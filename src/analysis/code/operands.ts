/** Works out what an instruction reads and writes from its text, which is alike on all CPUs where its encoding is not. */
import type { Core } from '../../model/core';
import { asAddress } from '../../model/cpu';
import type { RegisterValues } from '../../model/frames';
import type { Instruction } from '../../model/instructions';

export interface RegisterUse {
  readonly name: string;
  readonly value: bigint;
}

export interface Access {
  readonly address: bigint;
  readonly isWrite: boolean;
  /** As it is written. */
  readonly operand: string;
  /** The base first. */
  readonly registers: readonly RegisterUse[];
}

export interface Context {
  readonly core: Core;
  readonly instruction: Instruction;
  readonly registers: RegisterValues;
}

const NUMBER = /^(0x[\da-f]+|\d+)$/;
const SIZES: Readonly<Partial<Record<string, number>>> = { byte: 1, word: 2, dword: 4, qword: 8 };

export function numberOf(text: string): bigint | undefined {
  return NUMBER.test(text) ? BigInt(text.replace(/^0(?=[0-7]+$)/, '0o')) : undefined;
}

/** At the commas that are not inside brackets. */
export function splitOperands(operands: string): string[] {
  return operands.match(/(?:\[[^\]]*\]|\([^)]*\)|\{[^}]*\}|[^,])+/g)?.map((each) => each.trim()) ?? [];
}

function registerValue({ core, instruction, registers }: Context, written: string): bigint | undefined {
  if (written === 'rip') return instruction.address + BigInt(instruction.bytes.length);
  // What pc reads as differs from one CPU and instruction to the next.
  if (written === 'pc') return undefined;
  const [name, bits] = core.cpu.instructions?.register?.(written) ?? [written];
  const value = registers.get(name);
  return value !== undefined && bits ? BigInt.asUintN(bits, value) : value;
}

/** `fs:[rax+rbx*8-0x10]`, `[x0, w1, sxtw #2]` and `-8(r1)` are all sums. */
export function addressIn(context: Context, operand: string): Pick<Access, 'address' | 'registers'> | undefined {
  if (/^\*[^$]/.test(operand)) {
    // The PDP-11's deferred modes: the operand holds the address.
    const pointer = addressIn(context, operand.slice(1))?.address;
    const address = pointer === undefined ? undefined : context.core.memory.word(pointer);
    return address === undefined ? undefined : { address, registers: [] };
  }
  const [, segment, inBrackets] = /(?:([fg]s):)?\[(.*)\]/.exec(operand) ?? [];
  const [, displacement, inParentheses] = /^(-?\w+)?\((.*)\)\+?$/.exec(operand) ?? [];
  const sum = inBrackets ?? (inParentheses && `${inParentheses}+${displacement ?? 0}`);
  if (!sum) return undefined;
  const terms: bigint[] = [];
  const registers: RegisterUse[] = [];
  for (const term of `${sum}${segment ? `+${segment}_base` : ''}`
    .replace(/[#%]/g, '')
    .replaceAll('-', '+-')
    .split(/[+,]/)) {
    const [, minus, name = '', scale = '1', shift] = /^(-?) ?(\w+)(?:\*(\d))?(?: (\d+))?$/.exec(term.trim()) ?? [];
    if (term.trim() === '') continue;
    if (/^(lsl|[su]xt[wx])$/.test(name)) {
      const index = terms.pop() ?? 0n;
      terms.push((name === 'sxtw' ? BigInt.asIntN(32, index) : index) << BigInt(shift ?? 0));
      continue;
    }
    const value = numberOf(name) ?? registerValue(context, name);
    if (value === undefined) return undefined;
    if (!NUMBER.test(name) && name !== 'rip' && name !== 'zero') registers.push({ name, value });
    terms.push((minus ? -value : value) * BigInt(scale));
  }
  const { cpu, abi } = context.core;
  return {
    address: asAddress(
      cpu,
      abi.wordSize,
      terms.reduce((total, term) => total + term, 0n),
    ),
    registers,
  };
}

export function accessesOf(context: Context): Access[] {
  const { mnemonic, operands } = context.instruction;
  const { writes, impliedOperand } = context.core.cpu.instructions ?? {};
  const written = splitOperands(operands).map((text, index, all) => ({
    text,
    isWrite: writes?.(mnemonic, index, all.length),
  }));
  return [...written, impliedOperand?.(context.instruction)].flatMap((operand) => {
    const found = operand && addressIn(context, operand.text);
    return found && operand.isWrite !== undefined ? { ...found, isWrite: operand.isWrite, operand: operand.text } : [];
  });
}

/** The value of the last operand: a register, or a word of memory. */
export function lastOperand(context: Context): (RegisterUse & { readonly address?: bigint }) | undefined {
  const { memory, abi } = context.core;
  const name = splitOperands(context.instruction.operands).at(-1) ?? '';
  const address = addressIn(context, name)?.address;
  if (address === undefined) {
    const value = registerValue(context, name);
    return value === undefined ? undefined : { name, value };
  }
  const size = SIZES[name.split(' ')[0] ?? ''] ?? abi.wordSize;
  const word = memory.word(address);
  return word === undefined ? undefined : { name, address, value: BigInt.asUintN(size * 8, word) };
}
