/** Runs the call frame instructions of DWARF 5, section 6.4.2, with GNU's additions. */
import type { Cursor } from '../../bytes/cursor';
import type { CallFrameRow, RegisterRule } from '../../model/unwind-rules';

/** What a CIE gives to all the functions that share it. */
export interface CommonEntry {
  readonly codeAlignment: number;
  readonly dataAlignment: number;
  readonly returnColumn: number;
  readonly isSignalFrame: boolean;
  instructions(): Cursor;
}

type Row = Pick<CallFrameRow, 'cfa' | 'hasWindow'> & { readonly rules: Map<number, RegisterRule> };

const MAX_REMEMBERED = 1024;

interface Program {
  readonly cursor: Cursor;
  readonly start: number;
  readAddress(): number;
}

function run(common: CommonEntry, initial: Row, { cursor, start, readAddress }: Program, address: number): Row {
  let { cfa, hasWindow } = initial;
  let rules = new Map(initial.rules);
  const remembered: Row[] = [];
  const scaled = (count: number): bigint => BigInt(count * common.dataAlignment);
  const block = (): Uint8Array => cursor.take(cursor.uleb());
  function restore(register: number): void {
    const rule = initial.rules.get(register);
    if (rule) rules.set(register, rule);
    else rules.delete(register);
  }

  for (let location = start; location <= address && !cursor.isAtEnd; ) {
    const byte = cursor.u8();
    // biome-ignore format: a table, one instruction to a line.
    switch (byte >= 0x40 ? byte & 0xc0 : byte) {
      case 0x00: break; // nop
      case 0x01: location = readAddress(); break; // set_loc
      case 0x40: location += (byte & 0x3f) * common.codeAlignment; break; // advance_loc
      case 0x02: case 0x03: case 0x04: location += cursor.unsigned(1 << (byte - 2)) * common.codeAlignment; break;
      case 0x80: rules.set(byte & 0x3f, { kind: 'at-offset', offset: scaled(cursor.uleb()) }); break;
      case 0x05: rules.set(cursor.uleb(), { kind: 'at-offset', offset: scaled(cursor.uleb()) }); break;
      case 0x11: rules.set(cursor.uleb(), { kind: 'at-offset', offset: scaled(cursor.sleb()) }); break;
      case 0x2f: rules.set(cursor.uleb(), { kind: 'at-offset', offset: -scaled(cursor.uleb()) }); break;
      case 0x14: rules.set(cursor.uleb(), { kind: 'is-offset', offset: scaled(cursor.uleb()) }); break;
      case 0x15: rules.set(cursor.uleb(), { kind: 'is-offset', offset: scaled(cursor.sleb()) }); break;
      case 0x07: rules.set(cursor.uleb(), { kind: 'undefined' }); break;
      case 0x08: rules.set(cursor.uleb(), { kind: 'same' }); break;
      case 0x09: rules.set(cursor.uleb(), { kind: 'in-register', register: cursor.uleb() }); break;
      case 0x10: rules.set(cursor.uleb(), { kind: 'at-expression', expression: block() }); break;
      case 0x16: rules.set(cursor.uleb(), { kind: 'is-expression', expression: block() }); break;
      case 0xc0: restore(byte & 0x3f); break;
      case 0x06: restore(cursor.uleb()); break;
      case 0x0c: cfa = { register: cursor.uleb(), offset: BigInt(cursor.uleb()) }; break; // def_cfa
      case 0x12: cfa = { register: cursor.uleb(), offset: scaled(cursor.sleb()) }; break;
      case 0x0d: cfa = { register: cursor.uleb(), offset: cfa.offset }; break;
      case 0x0e: cfa = { ...cfa, offset: BigInt(cursor.uleb()) }; break;
      case 0x13: cfa = { ...cfa, offset: scaled(cursor.sleb()) }; break;
      case 0x0f: cfa = { ...cfa, expression: block() }; break;
      case 0x0b: ({ cfa, hasWindow, rules } = remembered.pop() ?? { cfa, hasWindow, rules }); break; // restore_state
      case 0x0a: // remember_state
        if (remembered.push({ cfa, hasWindow, rules: new Map(rules) }) > MAX_REMEMBERED) throw new RangeError('Too deep.');
        break;
      case 0x2c: case 0x2d: hasWindow = true; break; // GNU_window_save, and AArch64's negate_ra_state
      case 0x2e: cursor.uleb(); break; // GNU_args_size
      default: throw new RangeError('An unknown call frame instruction.');
    }
  }
  return { cfa, hasWindow, rules };
}

export function rowAt(common: CommonEntry, program: Program, address: number): CallFrameRow {
  const blank: Row = { cfa: { register: -1, offset: 0n }, hasWindow: false, rules: new Map() };
  const initial = run(common, blank, { ...program, cursor: common.instructions() }, address);
  const { returnColumn, isSignalFrame } = common;
  return { table: 'cfi', returnColumn, isSignalFrame, ...run(common, initial, program, address) };
}
