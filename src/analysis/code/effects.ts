/** What an instruction does to registers and memory, by its CPU's `DataFlow`. */
import type { Cpu } from '../../model/cpu';
import type { Instruction } from '../../model/instructions';
import { instructionText } from './decode';
import { numberOf } from './operands';

/** A register, or the memory at a sum. */
export type Location = string | Sum;

export interface Sum {
  readonly terms: readonly { readonly of: Location; readonly scale: bigint }[];
  readonly offset: bigint;
  /** Set when it is made from the low bits of a register. */
  readonly width?: number;
}

export interface Assignment {
  readonly to: Location;
  /** Missing where the rules do not say. */
  readonly value?: Sum;
}

export interface Effect {
  readonly assignments: readonly Assignment[];
  readonly control?: 'if' | 'goto' | 'call' | 'return' | 'stop';
  readonly target?: Sum;
}

const TERM = /([+-]*)(?:\[([^\]]*)\]|(\w+))((?:(?:\*|<<)\w+)*)/y;
const MIN_WHOLE_WRITE = 32;

/** `qword fs:[rax+8]`, `[x0, w1, sxtw #2]` and `-8(%r1)` in the spelling of the statements. */
function respelled(text: string): string {
  return text
    .replace(/[#%!]|\b(byte|\w*word) /g, '')
    .replace(/([fg]s):\[/, '[$1_base+')
    .replace(
      /(-?\w+)?\(([^)]*)\)/,
      (_, offset: string | undefined, registers: string) => `[${registers}+${offset ?? 0}]`,
    )
    .replace(/, (?:lsl|[su]xt[wx])(?: (\d+))?/, (_, shift: string | undefined) => `<<${shift ?? 0}`)
    .replaceAll(',', '+')
    .replaceAll(' ', '');
}

function registerOf({ instructions }: Cpu, written: string): readonly [string, number?] {
  return instructions?.register?.(written) ?? [written];
}

function parsed(cpu: Cpu, instruction: Instruction, text: string): Sum | undefined {
  const { address, bytes } = instruction;
  const constants = new Map(
    Object.entries({ here: address, rip: address + BigInt(bytes.length), zero: 0n, xzr: 0n, wzr: 0n }),
  );
  const terms: Sum['terms'][number][] = [];
  let [offset, width] = [0n, undefined as number | undefined];
  for (let at = 0; at < text.length; ) {
    TERM.lastIndex = at;
    const [whole, signs = '', inner, word = '', factors = ''] = TERM.exec(text) ?? [];
    if (!whole) return undefined;
    at += whole.length;
    let scale = signs.split('-').length % 2 ? 1n : -1n;
    for (const [, operator, written = ''] of factors.matchAll(/(\*|<<)(\w+)/g)) {
      const factor = numberOf(written);
      if (factor === undefined) return undefined;
      scale = operator === '*' ? scale * factor : scale << (factor & 63n);
    }
    const constant = numberOf(word) ?? constants.get(word);
    const [of, bits] = inner === undefined ? registerOf(cpu, word) : [parsed(cpu, instruction, inner)];
    if (of === undefined) return undefined;
    if (constant === undefined) terms.push({ of, scale });
    else offset += constant * scale;
    width = bits ?? width;
  }
  return { terms, offset, width };
}

/** The value of an operand, which for one in memory is a load. */
export function sumOf(cpu: Cpu, instruction: Instruction, operand: string): Sum | undefined {
  return parsed(cpu, instruction, respelled(operand));
}

function assignmentsOf(cpu: Cpu, instruction: Instruction, statement: string): Assignment[] {
  const [left = '', right = '?'] = statement.split('=');
  const value = sumOf(cpu, instruction, right);
  if (/[[(]/.test(left)) {
    const to = sumOf(cpu, instruction, left)?.terms[0]?.of;
    return to ? [{ to, value }] : [];
  }
  return (left.match(/\w+/g) ?? []).map((written) => {
    const [to, width] = registerOf(cpu, written);
    const isPartial = width !== undefined && width < MIN_WHOLE_WRITE;
    return { to, value: value && !isPartial ? { ...value, width: value.width ?? width } : undefined };
  });
}

export function effectOf(cpu: Cpu, instruction: Instruction): Effect {
  const text = instructionText(instruction);
  const [pattern, template = ''] = cpu.instructions?.flow?.rules.find(([each]) => each.test(text)) ?? [];
  const groups = pattern?.exec(text) ?? [];
  const statements = template.replace(/\$(\d)/g, (_, group: string) => groups[Number(group)] ?? '');
  const [, control, target] = /^(if|goto|call|return|stop)\b ?([^;]*)/.exec(statements) ?? [];
  return {
    assignments: statements
      .split(';')
      .flatMap((each) => (each.includes('=') ? assignmentsOf(cpu, instruction, each) : [])),
    control: control as Effect['control'],
    target: target ? sumOf(cpu, instruction, target) : undefined,
  };
}

export function constantOf(sum: Sum | undefined): bigint | undefined {
  return sum?.terms.length === 0 ? sum.offset : undefined;
}
