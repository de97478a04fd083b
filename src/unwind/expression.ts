/** The DWARF expressions that unwind tables use: DWARF 5, section 2.5.1. */
import { Cursor, unlessDamaged } from '../bytes/cursor';

export interface Machine {
  readonly wordSize: number;
  readonly littleEndian: boolean;
  register(number: number): bigint | undefined;
  word(address: bigint, size: number): bigint | undefined;
}

const MAX_STEPS = 10_000;
const [OP_LIT0, OP_BREG0] = [0x30, 0x70];

type Operator = (a: bigint, b: bigint, signed: (value: bigint) => bigint) => bigint | boolean;

const BINARY = new Map<number, Operator>([
  [0x1a, (a, b) => a & b],
  [0x1b, (a, b, signed) => signed(a) / signed(b)],
  [0x1c, (a, b) => a - b],
  [0x1d, (a, b) => a % b],
  [0x1e, (a, b) => a * b],
  [0x21, (a, b) => a | b],
  [0x22, (a, b) => a + b],
  [0x24, (a, b) => (b > 64n ? 0n : a << b)],
  [0x25, (a, b) => a >> b],
  [0x26, (a, b, signed) => signed(a) >> b],
  [0x27, (a, b) => a ^ b],
  [0x29, (a, b) => a === b],
  [0x2a, (a, b, signed) => signed(a) >= signed(b)],
  [0x2b, (a, b, signed) => signed(a) > signed(b)],
  [0x2c, (a, b, signed) => signed(a) <= signed(b)],
  [0x2d, (a, b, signed) => signed(a) < signed(b)],
  [0x2e, (a, b) => a !== b],
]);

function known(value: bigint | undefined): bigint {
  if (value === undefined) throw new RangeError('A value is not known.');
  return value;
}

function run(code: Cursor, machine: Machine, stack: bigint[]): bigint {
  const bits = machine.wordSize * 8;
  const signed = (value: bigint): bigint => BigInt.asIntN(bits, value);
  const pop = (): bigint => known(stack.pop());
  const push = (value: bigint | number | boolean | undefined): unknown =>
    stack.push(BigInt.asUintN(bits, known(value === undefined ? undefined : BigInt(value))));
  const fromRegister = (number: number): bigint => known(machine.register(number)) + BigInt(code.sleb());

  for (let steps = 0; !code.isAtEnd; steps++) {
    if (steps > MAX_STEPS) throw new RangeError('An expression does not end.');
    const op = code.u8();
    const binary = BINARY.get(op);
    if (binary) {
      const [b, a] = [pop(), pop()];
      push(binary(a, b, signed));
    } else if (op >= OP_LIT0 && op < OP_LIT0 + 32) push(op - OP_LIT0);
    else if (op >= OP_BREG0 && op < OP_BREG0 + 32) push(fromRegister(op - OP_BREG0));
    else if (op >= 0x08 && op <= 0x0f) {
      // const1u to const8s
      const size = 1 << ((op - 0x08) >> 1);
      push(op & 1 ? BigInt.asIntN(size * 8, code.wide(size)) : code.wide(size));
    } else {
      // biome-ignore format: a table, one operation to a line.
      switch (op) {
        case 0x06: push(machine.word(pop(), machine.wordSize)); break; // deref
        case 0x94: push(machine.word(pop(), Math.min(8, code.u8()))); break; // deref_size
        case 0x10: push(code.uleb()); break;
        case 0x11: push(code.sleb()); break;
        case 0x12: push(stack.at(-1)); break; // dup
        case 0x13: pop(); break;
        case 0x14: push(stack.at(-2)); break; // over
        case 0x15: push(stack.at(-1 - code.u8())); break; // pick
        case 0x16: stack.push(pop(), pop()); break; // swap
        case 0x17: { const [top, second, third] = [pop(), pop(), pop()]; stack.push(top, third, second); break; } // rot
        case 0x19: { const value = signed(pop()); push(value < 0n ? -value : value); break; }
        case 0x1f: push(-pop()); break;
        case 0x20: push(~pop()); break;
        case 0x23: push(pop() + BigInt(code.uleb())); break;
        case 0x28: { const distance = code.signed(2); code.skip(pop() === 0n ? 0 : distance); break; } // bra
        case 0x2f: code.skip(code.signed(2)); break;
        case 0x92: push(fromRegister(code.uleb())); break; // bregx
        case 0x96: break;
        default: throw new RangeError('An operation that has no place in an unwind table.');
      }
    }
  }
  return pop();
}

/** Nothing, if it needs a register or memory that is not known. */
export function evaluated(expression: Uint8Array, machine: Machine, ...initial: bigint[]): bigint | undefined {
  return unlessDamaged(() => run(new Cursor(expression, machine.littleEndian), machine, initial));
}
