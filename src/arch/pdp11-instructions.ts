/** The PDP-11's instructions, written as the Unix assembler takes them. Numbers are octal. */
import { inRadix } from '../bytes/notation';
import type { Instruction, InstructionSet } from '../model/instructions';

/**
 * Each row is a first opcode, the step to the next, their names, and their operands: `s` and `d` for the two
 * general fields, `r` and `R` for a register in the high or the low field, `f` for an accumulator, `F` for a
 * general field that names one, `b` and `o` for the targets of a branch and of sob, and a digit for a constant
 * of that many bits.
 */
const TABLE: readonly (readonly [first: number, step: number, names: string, operands: string])[] = [
  [0o000000, 1, 'halt wait rti bpt iot reset rtt', ''],
  [0o000100, 0o100, 'jmp - swab', 'd'],
  [0o000200, 0o10, 'rts', 'R'],
  [0o000230, 0o10, 'spl', '3'],
  [0o000240, 1, 'nop clc clv - clz - - - cln - - - - - - ccc - sec sev - sez - - - sen - - - - - - scc', ''],
  [0o000400, 0o400, 'br bne beq bge blt bgt ble', 'b'],
  [0o004000, 0o1000, 'jsr', 'rd'],
  [0o005000, 0o100, 'clr com inc dec neg adc sbc tst ror rol asr asl - mfpi mtpi sxt', 'd'],
  [0o006400, 0o100, 'mark', '6'],
  [0o010000, 0o10000, 'mov cmp bit bic bis add - - movb cmpb bitb bicb bisb sub', 'sd'],
  [0o070000, 0o1000, 'mul div ash ashc', 'dr'],
  [0o074000, 0o1000, 'xor', 'rd'],
  [0o077000, 0o1000, 'sob', 'ro'],
  [0o100000, 0o400, 'bpl bmi bhi blos bvc bvs bcc bcs', 'b'],
  [0o104000, 0o400, 'emt sys', '8'],
  [0o105000, 0o100, 'clrb comb incb decb negb adcb sbcb tstb rorb rolb asrb aslb - mfpd mtpd', 'd'],
  [0o170000, 1, 'cfcc setf seti - - - - - - setd setl', ''],
  [0o170100, 0o100, 'ldfps stfps stst', 'd'],
  [0o170400, 0o100, 'clrf tstf absf negf', 'F'],
  [0o171000, 0o400, 'mulf modf addf movf subf cmpf - divf - - - - - movof', 'Ff'],
  [0o174000, 0o400, 'movf - - - movfo', 'fF'],
  [0o175000, 0o400, 'movei movfi', 'fd'],
  [0o176400, 0o400, 'movie movif', 'df'],
];

const REGISTERS = ['r0', 'r1', 'r2', 'r3', 'r4', 'r5', 'sp', 'pc'];
const PC = 7;

function decode(bytes: Uint8Array, address: bigint): Instruction | undefined {
  let length = 0;
  function next(): number {
    length += 2;
    return (bytes[length - 2] ?? 0) | ((bytes[length - 1] ?? 0) << 8);
  }
  const octal = (value: number): string => inRadix(value, 'octal');
  const fromPc = (distance: number): string => octal((Number(address) + length + distance) & 0xffff);
  const opcode = next();

  function general(field: number, isFloating = false): string {
    const [mode, number] = [(field >> 3) & 7, field & 7];
    const [name, star] = [REGISTERS[number], mode & 1 ? '*' : ''];
    if (mode < 2) return mode === 1 ? `(${name})` : isFloating ? `fr${number}` : `${name}`;
    if (mode < 4) return star + (number === PC ? `$${octal(next())}` : `(${name})+`);
    if (mode < 6) return `${star}-(${name})`;
    const index = (next() << 16) >> 16;
    return star + (number === PC ? fromPc(index) : `${octal(index)}(${name})`);
  }
  const fields: Partial<Record<string, () => string | undefined>> = {
    s: () => general(opcode >> 6),
    d: () => general(opcode),
    F: () => general(opcode, true),
    r: () => REGISTERS[(opcode >> 6) & 7],
    R: () => REGISTERS[opcode & 7],
    f: () => `fr${(opcode >> 6) & 3}`,
    b: () => fromPc(2 * ((opcode << 24) >> 24)),
    o: () => fromPc(-2 * (opcode & 0o77)),
  };

  for (const [first, step, names, kinds] of TABLE) {
    const mnemonic = names.split(' ')[Math.floor((opcode - first) / step)];
    if (!mnemonic || mnemonic === '-') continue;
    const operands = [...kinds].map((kind) => fields[kind]?.() ?? octal(opcode % 2 ** Number(kind))).join(',');
    return length <= bytes.length ? { address, bytes: bytes.subarray(0, length), mnemonic, operands } : undefined;
  }
  return undefined;
}

function writes(mnemonic: string, index: number, count: number): boolean | undefined {
  return mnemonic.startsWith('j') ? undefined : index === count - 1 && !/^(cmp|bit|tst)/.test(mnemonic);
}

export const pdp11Instructions: InstructionSet = {
  alignment: 2,
  decode,
  writes,
  impliedOperand({ mnemonic, operands }) {
    const all = operands.split(',');
    const index = all.findIndex((operand) => /^(\*\$)?\d+$/.test(operand));
    const isWrite = /^(b(?!i)|sob|sys|emt|spl|mark)/.test(mnemonic) ? undefined : writes(mnemonic, index, all.length);
    return index < 0 || isWrite === undefined ? undefined : { text: `[${all[index]?.replace('*$', '')}]`, isWrite };
  },
  trapsAfter: true,
};
