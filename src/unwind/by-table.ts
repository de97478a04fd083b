/** Finds a frame's caller by its module's unwind tables. */
import { binaryAt, type Core } from '../model/core';
import { asAddress } from '../model/cpu';
import { type FrameState, type Walk, wasInterrupted } from '../model/frames';
import type { CallFrameRow, RegisterRule, UnwindRule } from '../model/unwind-rules';
import { armCaller } from './arm-opcodes';
import { evaluated, type Machine } from './expression';
import { byPostfix, byWindowsFrame, type Recovered } from './postfix';

/** The table says that the frame has no caller. */
export const OUTERMOST = 'outermost';
/** The table leads to a return address of 0. */
export const NULL_RETURN = 'null-return';

/** A return address can lie just past the function that made the call, so it is looked up one byte back. */
export function lookupAddress(frame: Pick<FrameState, 'pc' | 'trust'>): bigint {
  return wasInterrupted(frame) ? frame.pc : frame.pc - 1n;
}

export function preservedOf({ cpu }: Core, { registers }: FrameState): Map<string, bigint> {
  const kept = new Map<string, bigint>();
  for (const name of cpu.frames?.preserved ?? []) {
    const value = registers.get(name);
    if (value !== undefined) kept.set(name, value);
  }
  return kept;
}

/** Once a SPARC function has a window, its ins are its caller's outs, and the caller's window is saved at the CFA. */
function withWindow(rules: CallFrameRow['rules'], wordSize: bigint): CallFrameRow['rules'] {
  const window = Array.from({ length: 24 }, (_, index): [number, RegisterRule] => [
    index + 8,
    index < 8
      ? { kind: 'in-register', register: index + 24 }
      : { kind: 'at-offset', offset: BigInt(index - 8) * wordSize },
  ]);
  return new Map([...window, ...rules]);
}

function frameAddressOf(
  { cpu }: Core,
  frame: FrameState,
  { cfa, rules }: CallFrameRow,
  machine: Machine,
): bigint | undefined {
  if (cfa.expression) return evaluated(cfa.expression, machine);
  const numbered = cpu.frames?.numbered ?? [];
  // The frame pointer points at where its own old value is saved, which gives the CFA when sp does not.
  const saved = frame.isSpApproximate ? rules.get(numbered.indexOf(cpu.framePointer ?? '')) : undefined;
  const fp = frame.registers.get(cpu.framePointer ?? '');
  if (saved?.kind === 'at-offset' && fp !== undefined && numbered[cfa.register] === cpu.sp) return fp - saved.offset;
  const base = machine.register(cfa.register);
  return base === undefined ? undefined : base + cfa.offset;
}

function unchanging({ cpu, threads }: Core, number: number): bigint | undefined {
  const name = cpu.frames?.unchanging?.[number];
  return name === undefined ? undefined : threads[0]?.registers().find((register) => register.name === name)?.value;
}

function machineOf(core: Core, walk: Walk, frame: FrameState, row: CallFrameRow): Machine {
  const { cpu, abi } = core;
  const { numbered = [], link = '' } = cpu.frames ?? {};
  const register = (number: number): bigint | undefined =>
    frame.registers.get(numbered[number] ?? (number === row.returnColumn ? link : '')) ?? unchanging(core, number);
  return { wordSize: abi.wordSize, littleEndian: abi.littleEndian, register, word: walk.word };
}

/** A frame's row of its module's table, with its canonical frame address. */
export function callFrameOf(
  core: Core,
  walk: Walk,
  frame: FrameState,
): { row: CallFrameRow; cfa?: bigint } | undefined {
  const address = lookupAddress(frame);
  const row = binaryAt(core, address)?.unwindRuleAt(address);
  return row?.table === 'cfi'
    ? { row, cfa: frameAddressOf(core, frame, row, machineOf(core, walk, frame, row)) }
    : undefined;
}

function byRow(core: Core, walk: Walk, frame: FrameState, row: CallFrameRow): Recovered | typeof OUTERMOST | undefined {
  const { cpu } = core;
  const { numbered = [], cfaAboveSp = 0n, hasRegisterWindows } = cpu.frames ?? {};
  const rules = row.hasWindow && hasRegisterWindows ? withWindow(row.rules, walk.wordSize) : row.rules;
  const machine = machineOf(core, walk, frame, row);
  const own = machine.register;
  if (rules.get(row.returnColumn)?.kind === 'undefined') return OUTERMOST;
  const cfa = frameAddressOf(core, frame, row, machine);
  if (cfa === undefined) return undefined;

  function callersValue(number: number, rule: RegisterRule, base: bigint): bigint | undefined {
    if ('offset' in rule) return rule.kind === 'is-offset' ? base + rule.offset : walk.word(base + rule.offset);
    if ('register' in rule) return own(rule.register);
    if (!('expression' in rule)) return rule.kind === 'same' ? own(number) : undefined;
    const value = evaluated(rule.expression, machine, base);
    return value === undefined || rule.kind === 'is-expression' ? value : walk.word(value);
  }

  const registers = preservedOf(core, frame).set(cpu.sp, cfa - cfaAboveSp);
  for (const [number, rule] of rules) {
    const name = numbered[number];
    if (name === undefined || (name === cpu.sp && rule.kind === 'same')) continue;
    const value = callersValue(number, rule, cfa);
    // Where the register that keeps sp is not in the core, the CFA still gives it.
    if (value === undefined && name === cpu.sp && rule.kind === 'in-register') continue;
    if (value === undefined) registers.delete(name);
    else registers.set(name, value);
  }
  const returnAddress = callersValue(row.returnColumn, rules.get(row.returnColumn) ?? { kind: 'same' }, cfa);
  return { registers, returnAddress, isSignalFrame: row.isSignalFrame };
}

function byOpcodes(core: Core, walk: Walk, frame: FrameState, opcodes: Uint8Array): Recovered | undefined {
  const { numbered = [], preserved = [] } = core.cpu.frames ?? {};
  const values = armCaller(
    opcodes,
    walk,
    numbered.map((name) => frame.registers.get(name)),
  );
  const entries = [...preserved, core.cpu.sp].flatMap((name) => {
    const value = values?.[numbered.indexOf(name)];
    return value === undefined ? [] : [[name, value] as const];
  });
  return values && { registers: new Map(entries), returnAddress: values[numbered.indexOf(core.cpu.pc)] };
}

function byRule(core: Core, walk: Walk, frame: FrameState, rule: UnwindRule): Recovered | typeof OUTERMOST | undefined {
  switch (rule.table) {
    case 'cfi':
      return byRow(core, walk, frame, rule);
    case 'exidx':
      return byOpcodes(core, walk, frame, rule.opcodes);
    case 'postfix':
      return byPostfix(core, walk, frame, rule, preservedOf(core, frame));
    case 'stack-win':
      return byWindowsFrame(walk, frame, rule);
  }
}

export function callerByTable(
  core: Core,
  walk: Walk,
  frame: FrameState,
): FrameState | typeof OUTERMOST | typeof NULL_RETURN | undefined {
  const { cpu, abi } = core;
  const address = lookupAddress(frame);
  const rule = cpu.frames?.numbered && !cpu.frames.isChainedByCpu && binaryAt(core, address)?.unwindRuleAt(address);
  // ARM's entries describe a function whose prologue has run.
  if (!rule || (rule.table === 'exidx' && rule.offset === 0 && wasInterrupted(frame))) return undefined;
  const found = byRule(core, walk, frame, rule);
  if (found === OUTERMOST) return found;
  const sp = found?.registers.get(cpu.sp);
  if (found?.returnAddress === undefined || sp === undefined) return undefined;

  const { registers, returnAddress, isSignalFrame } = found;
  if (returnAddress === 0n && !isSignalFrame) return NULL_RETURN;
  const pc = isSignalFrame ? asAddress(cpu, abi.wordSize, returnAddress) : walk.returnTarget(returnAddress);
  const callersSp = asAddress(cpu, abi.wordSize, sp);
  const trust = isSignalFrame ? 'signal-frame' : 'cfi';
  return { pc, sp: cpu.frameAt?.(callersSp) ?? callersSp, trust, registers };
}
