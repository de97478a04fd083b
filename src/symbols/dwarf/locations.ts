/** Works out where a variable lies: DWARF 5, section 2.6, with GNU's earlier forms of the same operations. */
import { Cursor } from '../../bytes/cursor';
import { attached } from '../../bytes/lazy';
import { readUnsigned } from '../../bytes/source';
import { type Machine, type Piece, type Source, Unavailable, type Variable } from '../../model/debug-info';
import { known, type Operand, type OperandType, StackMachine } from '../../model/stack-machine';
import { AT } from './constants';
import { type Die, dieAt, dieAtOffset } from './die';
import { locationAt } from './location-lists';
import type { Unit } from './unit';

/** A module in the process, and the function that an entry is in. */
export interface Setting {
  readonly bias: bigint;
  /** Any address of the module's code. */
  readonly code: bigint;
  readonly subprogram?: Die;
  variableOf(die: Die, setting: Setting): Variable;
}

const [OP_REG0, OP_BREG0, OP_REGX, OP_BREGX] = [0x50, 0x70, 0x90, 0x92];
const REGVAL_TYPE = [0xa5, 0xf5];
const TO_THREAD_LOCAL = [0x9b, 0xe0];
const ENCODINGS = new Map<number, OperandType['encoding']>([
  [4, 'float'],
  [5, 'signed'],
  [6, 'signed'],
]);
const MAX_OPERAND_SIZE = 64;
/** An entry value can lead through every caller, and a damaged expression back to itself. */
const [MAX_NESTING, MAX_EVALUATIONS] = [200, 5000];
const work = { nesting: 0, evaluations: 0 };

const OPTIMIZED_OUT: Source = { missing: new Unavailable('optimized-out') };

function orMissing(source: () => Source): Source {
  try {
    return source();
  } catch (error) {
    if (error instanceof Unavailable) return { missing: error };
    throw error;
  }
}

/** The register that an expression begins by naming, if it does. */
export function registerIn(code: Cursor): number | undefined {
  const op = code.u8();
  if (op >= OP_REG0 && op < OP_REG0 + 32) return op - OP_REG0;
  return op === OP_REGX || REGVAL_TYPE.includes(op) ? code.uleb() : undefined;
}

class Evaluation {
  private readonly pieces: Piece[] = [];
  private readonly code: Cursor;
  private readonly operands: StackMachine;
  /** Set by the operations that say that the place is not memory. */
  private source?: Source;

  constructor(
    expression: Uint8Array,
    private readonly unit: Unit,
    private readonly setting: Setting,
    private readonly machine: Machine,
    private readonly outlastsCall = false,
  ) {
    this.code = new Cursor(expression, unit.file.littleEndian);
    this.operands = new StackMachine(this.code, {
      wordSize: unit.addressSize,
      register: (number) => machine.register(number, outlastsCall).bits,
      word: (address, size) => this.word(address, size),
    });
  }

  run(initial?: bigint): Piece[] {
    if (work.nesting === 0) work.evaluations = 0;
    if (work.nesting >= MAX_NESTING || work.evaluations++ > MAX_EVALUATIONS) throw new Unavailable('optimized-out');
    if (initial !== undefined) this.operands.push(() => initial);
    work.nesting++;
    try {
      this.operands.run((op) => this.step(op));
    } finally {
      work.nesting--;
    }
    return this.pieces.length > 0 ? this.pieces : [{ source: this.takeSource() }];
  }

  private word(address: bigint, size: number): bigint {
    return readUnsigned(this.machine.read(address, size), this.unit.file.littleEndian);
  }

  private takeSource(): Source {
    const operand = this.source ? undefined : this.operands.stack.pop();
    const source = this.source ?? (operand ? orMissing(() => ({ address: known(operand) })) : OPTIMIZED_OUT);
    this.source = undefined;
    return source;
  }

  private readType(code = this.code): OperandType | undefined {
    const position = code.uleb();
    if (position === 0) return undefined;
    const die = dieAt(this.unit, position);
    const size = die.number(AT.byte_size) ?? 0;
    if (size < 1 || size > MAX_OPERAND_SIZE) throw new RangeError('An operand of no sensible size.');
    return { size, encoding: ENCODINGS.get(die.number(AT.encoding) ?? 0) ?? 'unsigned' };
  }

  private readReference(): Die {
    const { version, addressSize, offsetSize, file } = this.unit;
    const offset = this.code.unsigned(version === 2 ? addressSize : offsetSize);
    // GCC leaves the reference to a relocation, which a `.dwo` does not keep.
    if (offset === 0) throw new Unavailable('optimized-out');
    const die = dieAtOffset(file, offset);
    if (!die) throw new RangeError('A reference leads nowhere.');
    return die;
  }

  /** That of a thread-local variable is only an offset. */
  private linked(address: number): void {
    const isOffset = TO_THREAD_LOCAL.includes(this.code.bytes[this.code.at] ?? 0);
    this.operands.push(() => {
      // The linker gives 0 to a variable that it dropped.
      if (address === 0 && !isOffset) throw new Unavailable('optimized-out');
      return BigInt(address) + (isOffset ? 0n : this.setting.bias);
    });
  }

  private frameBase(): bigint {
    const { subprogram } = this.setting;
    return numberIn(subprogram ? piecesOf(subprogram, AT.frame_base, this.setting, this.machine) : []);
  }

  private passed(key: number | string, part: 'value' | 'pointee'): bigint {
    const { site, caller } = this.machine.call();
    const value = site.passed().find((each) => each.key === key);
    if (!value) throw new Unavailable('optimized-out');
    return value[part](caller);
  }

  /** Of a register, or of what it pointed at. */
  private entryValue(inner: Cursor): void {
    const [op = 0] = inner.bytes;
    const register = registerIn(inner);
    const type = REGVAL_TYPE.includes(op) ? this.readType(inner) : undefined;
    const base = op === OP_BREGX ? inner.uleb() : op - OP_BREG0;
    this.operands.push(() => {
      if (register !== undefined) return this.passed(register, 'value');
      if (inner.sleb() !== 0 || inner.isAtEnd) throw new Unavailable('optimized-out');
      return this.passed(base, 'pointee');
    }, type);
  }

  private typedRegister(number: number, type: OperandType | undefined): void {
    this.operands.push(() => {
      const register = this.machine.register(number, this.outlastsCall);
      const { bits, size } = (type && register.holding?.(type.size, type.encoding === 'float')) ?? register;
      if (type && type.size > size) throw new Unavailable('optimized-out');
      return bits;
    }, type);
  }

  private convert(operand: Operand, type: OperandType | undefined): void {
    this.operands.push(() => {
      const value = this.operands.valueOf(operand, operand.type?.encoding === 'signed');
      return type?.encoding === 'float' ? Number(value) : value;
    }, type);
  }

  private inRegister(number: number): void {
    this.source = orMissing(() => ({ register: this.machine.register(number, this.outlastsCall) }));
  }

  private step(op: number): void {
    const { code, operands, unit, machine, setting } = this;
    if (op >= OP_REG0 && op < OP_REG0 + 32) {
      this.inRegister(op - OP_REG0);
      return;
    }
    // biome-ignore format: a table, one operation to a line.
    switch (op) {
      case 0x03: this.linked(code.unsigned(unit.addressSize)); break; // addr
      case 0xa1: case 0xfb: this.linked(unit.indexedAddress(code.uleb())); break; // addrx
      case 0xa2: case 0xfc: operands.push(() => unit.indexedAddress(code.uleb())); break; // constx
      case OP_REGX: this.inRegister(code.uleb()); break;
      case 0x91: { const offset = code.wideLeb(true); operands.push(() => this.frameBase() + offset); break; } // fbreg
      case 0x93: this.pieces.push({ source: this.takeSource(), bits: code.uleb() * 8 }); break;
      case 0x9d: this.pieces.push({ source: this.takeSource(), bits: code.uleb(), firstBit: code.uleb() }); break;
      case 0x9b: case 0xe0: { const offset = operands.pop(); operands.push(() => machine.threadLocals(setting.code) + known(offset)); break; }
      case 0x9c: operands.push(() => machine.frameAddress()); break;
      case 0x9e: this.source = { bytes: code.take(code.uleb()) }; break; // implicit_value
      case 0x9f: { const top = operands.pop(); this.source = orMissing(() => ({ number: known(top), size: top.type?.size ?? unit.addressSize })); break; }
      case 0xa0: case 0xf2: this.source = { pointee: setting.variableOf(this.readReference(), setting), offset: code.sleb() }; break;
      case 0xa3: case 0xf3: this.entryValue(new Cursor(code.take(code.uleb()), code.littleEndian)); break;
      case 0xa4: case 0xf4: { const type = this.readType(); operands.push(() => code.wide(code.u8()), type); break; } // const_type
      case 0xa5: case 0xf5: this.typedRegister(code.uleb(), this.readType()); break;
      case 0xa6: case 0xf6: { const [address, size] = [operands.pop(), code.u8()]; operands.push(() => this.word(known(address), size), this.readType()); break; }
      case 0xa8: case 0xf7: this.convert(operands.pop(), this.readType()); break;
      case 0xa9: case 0xf9: { const top = operands.pop(); operands.push(() => known(top), this.readType()); break; } // reinterpret
      case 0xfa: { const { id } = dieAt(unit, code.u32()); operands.push(() => this.passed(id, 'value')); break; } // parameter_ref
      case 0xfd: { const die = this.readReference(); operands.push(() => valueOfVariable(die, setting, machine)); break; }
      case 0xf0: break; // uninit
      default: throw new Unavailable('damaged', `unknown DWARF operation 0x${op.toString(16)}`);
    }
  }
}

/** What an expression works out, where that is a number and not a variable's place. */
export function numberIn([first]: readonly Piece[]): bigint {
  const source = first?.source ?? OPTIMIZED_OUT;
  if ('address' in source) return source.address;
  if ('number' in source) return source.number;
  if ('register' in source) return source.register.bits;
  throw 'missing' in source ? source.missing : new Unavailable('optimized-out');
}

/** What a call passed is described only by what the call leaves as it was. */
function isCallSite({ entry }: Die): boolean {
  return entry.has(AT.call_value) || entry.has(AT.GNU_call_site_value);
}

/** GCC ends a register's range within any call that may change it, and knows which of its own functions do not. */
const tracksCalls = attached((unit: Unit) =>
  /^GNU (?!.*-fno-var-tracking( |$))/.test(unit.string(unit.root.get(AT.producer)) ?? ''),
);

/** @param initial What the stack holds at the start. */
export function piecesOf(die: Die, attribute: number, setting: Setting, machine: Machine, initial?: bigint): Piece[] {
  const address = machine.address === undefined ? undefined : Number(machine.address - setting.bias);
  const located = locationAt(die, attribute, address);
  if (!located) return [{ source: OPTIMIZED_OUT }];
  // Clang ends the range of a register that a call spoils at the return address, and not before it.
  const goesOn = Number.isFinite(located.end) && located.end > (address ?? 0) + 1;
  const outlastsCall = goesOn || isCallSite(die) || tracksCalls(die.unit);
  return new Evaluation(located.expression, die.unit, setting, machine, outlastsCall).run(initial);
}

/** Of an integer that the compiler made, such as an array's length. */
export function valueOfVariable(die: Die, setting: Setting, machine: Machine): bigint {
  const pieces = setting.variableOf(die, setting).locate(machine);
  const { source } = pieces[0] ?? { source: OPTIMIZED_OUT };
  let type = die.having(AT.type)?.reference(AT.type);
  for (let hops = 0; type && !type.entry.has(AT.byte_size) && hops < 8; hops++) type = type.reference(AT.type);
  const size = Math.min(type?.number(AT.byte_size) ?? die.unit.addressSize, 8);
  if ('address' in source) return readUnsigned(machine.read(source.address, size), die.unit.file.littleEndian);
  return BigInt.asUintN(size * 8, numberIn(pieces));
}
