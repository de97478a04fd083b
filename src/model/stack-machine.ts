/** The operations that DWARF's unwind tables and locations share: DWARF 5, section 2.5.1. */
import type { Cursor } from '../bytes/cursor';
import { bitsOfFloat, numberOfFloat } from '../bytes/floats';
import { Unavailable } from './debug-info';

export interface OperandType {
  readonly size: number;
  readonly encoding: 'signed' | 'unsigned' | 'float';
}

/** Without a type it is as wide as an address. What is `missing` spoils only what is made from it. */
export interface Operand {
  readonly bits: bigint;
  readonly type?: OperandType;
  readonly missing?: Unavailable;
}

/** Each throws `Unavailable` when it cannot answer. */
export interface Host {
  readonly wordSize: number;
  register(number: number): bigint;
  word(address: bigint, size: number): bigint;
}

const MAX_STEPS = 10_000;
const [OP_LIT0, OP_BREG0, OP_MOD, OP_SHR, OP_SHRA] = [0x30, 0x70, 0x1d, 0x25, 0x26];
const MAX_SHIFT = 128n;

const COMPARISONS = new Map<number, (a: bigint | number, b: bigint | number) => boolean>([
  [0x29, (a, b) => a === b],
  [0x2a, (a, b) => a >= b],
  [0x2b, (a, b) => a > b],
  [0x2c, (a, b) => a <= b],
  [0x2d, (a, b) => a < b],
  [0x2e, (a, b) => a !== b],
]);

const ON_INTEGERS = new Map<number, (a: bigint, b: bigint) => bigint>([
  [0x1a, (a, b) => a & b],
  [0x1b, (a, b) => a / b],
  [0x1c, (a, b) => a - b],
  [OP_MOD, (a, b) => a % b],
  [0x1e, (a, b) => a * b],
  [0x21, (a, b) => a | b],
  [0x22, (a, b) => a + b],
  [0x24, (a, b) => (b < 0n || b > MAX_SHIFT ? 0n : a << b)],
  [OP_SHR, (a, b) => a >> (b < 0n ? MAX_SHIFT : b)],
  [OP_SHRA, (a, b) => a >> (b < 0n ? MAX_SHIFT : b)],
  [0x27, (a, b) => a ^ b],
]);

const ON_FLOATS = new Map<number, (a: number, b: number) => number>([
  [0x1b, (a, b) => a / b],
  [0x1c, (a, b) => a - b],
  [0x1e, (a, b) => a * b],
  [0x22, (a, b) => a + b],
]);

export function known({ bits, missing }: Operand): bigint {
  if (missing) throw missing;
  return bits;
}

export class StackMachine {
  readonly stack: Operand[] = [];

  constructor(
    private readonly code: Cursor,
    private readonly host: Host,
  ) {}

  pop(): Operand {
    return this.checked(this.stack.pop());
  }

  /** A number is rounded to a float type, and cut to an integer one. */
  push(compute: () => bigint | number, type?: OperandType): void {
    const size = type?.size ?? this.host.wordSize;
    try {
      const value = compute();
      const bits = typeof value === 'bigint' ? value : this.bitsOf(value, type);
      this.stack.push({ bits: BigInt.asUintN(size * 8, bits), type });
    } catch (error) {
      if (!(error instanceof Unavailable)) throw error;
      this.stack.push({ bits: 0n, type, missing: error });
    }
  }

  /** What its bits stand for. An operand without a type is signed, as a rule. */
  valueOf(operand: Operand, isSigned = operand.type?.encoding !== 'unsigned'): bigint | number {
    const [bits, { size = this.host.wordSize, encoding } = {}] = [known(operand), operand.type];
    if (encoding === 'float') return numberOfFloat(bits, this.floatSize(size));
    return isSigned ? BigInt.asIntN(size * 8, bits) : bits;
  }

  /** @param other Does an operation that is not shared, or throws. */
  run(other: (op: number) => void): void {
    for (let steps = 0; !this.code.isAtEnd; steps++) {
      if (steps > MAX_STEPS) throw new RangeError('An expression does not end.');
      const op = this.code.u8();
      if (!this.step(op)) other(op);
    }
  }

  private checked(operand: Operand | undefined): Operand {
    if (!operand) throw new RangeError('An expression lacks an operand.');
    return operand;
  }

  private floatSize(size: number): 4 | 8 {
    if (size === 4 || size === 8) return size;
    throw new Unavailable('optimized-out');
  }

  private bitsOf(value: number, type: OperandType | undefined): bigint {
    return type?.encoding === 'float' ? bitsOfFloat(value, this.floatSize(type.size)) : BigInt(Math.trunc(value));
  }

  private binary(op: number): void {
    const [second, first] = [this.pop(), this.pop()];
    const compare = COMPARISONS.get(op);
    const isSigned = op === OP_SHRA ? true : op === OP_SHR || (op === OP_MOD && !first.type) ? false : undefined;
    const compute = (): bigint | number => {
      const [a, b] = [this.valueOf(first, isSigned), this.valueOf(second, isSigned)];
      if (compare) return BigInt(compare(a, b));
      const result =
        typeof a === 'bigint' && typeof b === 'bigint'
          ? ON_INTEGERS.get(op)?.(a, b)
          : ON_FLOATS.get(op)?.(Number(a), Number(b));
      if (result === undefined) throw new RangeError('An operation does not suit its operands.');
      return result;
    };
    this.push(compute, compare ? undefined : first.type);
  }

  private unary(change: (value: bigint | number) => bigint | number): void {
    const operand = this.pop();
    this.push(() => change(this.valueOf(operand)), operand.type);
  }

  private constant(value: bigint): void {
    this.push(() => value);
  }

  private fromRegister(number: number): void {
    const offset = this.code.wideLeb(true);
    this.push(() => this.host.register(number) + offset);
  }

  private load(size: number): void {
    const address = this.pop();
    this.push(() => this.host.word(known(address), size));
  }

  private step(op: number): boolean {
    const { code, stack } = this;
    if (ON_INTEGERS.has(op) || COMPARISONS.has(op)) this.binary(op);
    else if (op >= OP_LIT0 && op < OP_LIT0 + 32) this.constant(BigInt(op - OP_LIT0));
    else if (op >= OP_BREG0 && op < OP_BREG0 + 32) this.fromRegister(op - OP_BREG0);
    else if (op >= 0x08 && op <= 0x0f) {
      // const1u to const8s
      const size = 1 << ((op - 0x08) >> 1);
      this.constant(op & 1 ? BigInt.asIntN(size * 8, code.wide(size)) : code.wide(size));
    } else {
      // biome-ignore format: a table, one operation to a line.
      switch (op) {
        case 0x06: this.load(this.host.wordSize); break; // deref
        case 0x94: this.load(Math.min(8, code.u8())); break; // deref_size
        case 0x10: this.constant(code.wideLeb(false)); break;
        case 0x11: this.constant(code.wideLeb(true)); break;
        case 0x12: stack.push(this.checked(stack.at(-1))); break; // dup
        case 0x13: this.pop(); break;
        case 0x14: stack.push(this.checked(stack.at(-2))); break; // over
        case 0x15: stack.push(this.checked(stack.at(-1 - code.u8()))); break; // pick
        case 0x16: stack.push(this.pop(), this.pop()); break; // swap
        case 0x17: { const [top, second, third] = [this.pop(), this.pop(), this.pop()]; stack.push(top, third, second); break; } // rot
        case 0x19: this.unary((value) => (value < 0 ? -value : value)); break;
        case 0x1f: this.unary((value) => -value); break;
        case 0x20: this.unary((value) => ~value); break;
        case 0x23: { const added = code.wideLeb(false); this.unary((value) => BigInt(value) + added); break; }
        case 0x28: { const distance = code.signed(2); code.skip(known(this.pop()) === 0n ? 0 : distance); break; } // bra
        case 0x2f: code.skip(code.signed(2)); break;
        case 0x92: this.fromRegister(code.uleb()); break; // bregx
        case 0x96: break;
        default: return false;
      }
    }
    return true;
  }
}
