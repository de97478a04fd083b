/** A moment before the crash, reached by undoing instructions, with the registers that are still known there. */
import { lazy } from '../../bytes/lazy';
import { binaryAt, type Core, type Thread } from '../../model/core';
import { asAddress } from '../../model/cpu';
import { type FrameState, type RegisterValues, wasInterrupted } from '../../model/frames';
import { callFrameOf, lookupAddress } from '../../unwind/by-table';
import { stateOf } from '../../unwind/states';
import { walkOf } from '../../unwind/walk';
import { constantOf, type Sum } from '../code/effects';
import { type Graph, graphAround, type Step } from '../code/graph';

/** One run of a function. */
export interface Activation {
  /** Missing for one that has returned. */
  readonly depth?: number;
  readonly cfa?: bigint;
  graph(): Graph | undefined;
  /** The moment before the call that began it, given what is known at its entry. */
  caller(known: RegisterValues): Point | undefined;
}

/** Just before the instruction at `address`. */
export interface Point {
  readonly core: Core;
  readonly activation: Activation;
  readonly address: bigint;
  readonly known: RegisterValues;
}

const [MAX_FUNCTION, MAX_ACCESSOR] = [20_000, 64];

/** The value of a register that the frame's place is reckoned from at this point. */
export function frameRegisterAt(
  { core, activation: { cfa }, address, known }: Point,
  name: string,
): bigint | undefined {
  const { sp, framePointer, frames } = core.cpu;
  if (name === sp && known.has(sp)) return known.get(sp);
  if (cfa === undefined || (name !== sp && name !== framePointer && !frames?.preserved?.includes(name)))
    return undefined;
  const rule = callFrameOf(core, walkOf(core), { pc: address, sp: 0n, trust: 'context', registers: known })?.row.cfa;
  return rule && !rule.expression && frames?.numbered?.[rule.register] === name ? cfa - rule.offset : undefined;
}

/** A sum of registers that are all known. */
export function sumAt(point: Point, { terms, offset }: Sum): bigint | undefined {
  let total = offset;
  for (const { of, scale } of terms) {
    const value = typeof of === 'string' ? (point.known.get(of) ?? frameRegisterAt(point, of)) : undefined;
    if (value === undefined) return undefined;
    total += value * scale;
  }
  return asAddress(point.core.cpu, point.core.abi.wordSize, total);
}

export function outlastsCalls({ cpu }: Core, name: string): boolean {
  return name === cpu.sp || cpu.frames?.preserved?.includes(name) === true;
}

export function undone(after: Point, { address, assignments, control }: Step): Point {
  const known = new Map([...after.known].filter(([name]) => control !== 'call' || outlastsCalls(after.core, name)));
  for (const { to } of assignments) if (typeof to === 'string') known.delete(to);
  const before = { ...after, address, known };
  for (const { to, value } of assignments) {
    const result = typeof to === 'string' ? after.known.get(to) : undefined;
    if (result === undefined || !value || (value.width ?? 64) < after.core.abi.wordSize * 8) continue;
    // A copy or an addition can be worked backwards for its one unknown register.
    const unknown = value.terms.find(({ of, scale }) => typeof of === 'string' && scale === 1n && !known.has(of));
    const rest = unknown && sumAt(before, { ...value, terms: value.terms.filter((term) => term !== unknown) });
    if (typeof unknown?.of === 'string' && rest !== undefined)
      known.set(unknown.of, BigInt.asUintN(after.core.abi.wordSize * 8, result - rest));
  }
  return before;
}

export function pointOf(core: Core, thread: Thread, depth: number, state: FrameState): Point {
  const activation: Activation = {
    depth,
    cfa: callFrameOf(core, walkOf(core), state)?.cfa,
    graph: lazy(() => graphAround(core, lookupAddress(state), MAX_FUNCTION)),
    caller(known) {
      const made = call();
      const target = constantOf(made?.step.target);
      // After a jump from one function to another, the arguments may be others. A stub for a library only passes them on.
      const isStub =
        target === undefined || walkOf(core).functionStart(target) !== target || isLinkageStub(core, target);
      const isDirect = isStub || target === activation.graph()?.entry;
      return made && isDirect ? { ...made.point, known: new Map([...known, ...made.point.known]) } : undefined;
    },
  };
  const call = lazy(() => callOf(core, thread, depth + 1));
  return { core, activation, address: state.pc, known: state.registers };
}

function isLinkageStub(core: Core, address: bigint): boolean {
  return binaryAt(core, address)?.codeName(address)?.name.endsWith('@plt') ?? true;
}

/** The call that a frame is waiting in, and the moment before it. */
export function callOf(core: Core, thread: Thread, depth: number): { step: Step; point: Point } | undefined {
  const state = stateOf(core, thread, { depth });
  if (!state || state.isDoubtful || wasInterrupted(state)) return undefined;
  const after = pointOf(core, thread, depth, state);
  const step = after.activation.graph()?.steps.find(({ end, control }) => end === state.pc && control === 'call');
  return step && { step, point: undone(after, step) };
}

/** The returns of a short function that was called from `before`, such as a smart pointer's `operator->`. */
export function returnsOf(before: Point, call: Step, sp: bigint | undefined): Point[] {
  const { core } = before;
  const target = constantOf(call.target);
  const graph = target === undefined ? undefined : graphAround(core, target, MAX_ACCESSOR);
  if (!graph || graph.entry !== target || sp === undefined) return [];
  const leaves = ({ control, target: to }: Step): boolean =>
    (control === 'goto' || control === 'if') && !graph.steps.some(({ address }) => address === constantOf(to));
  if (graph.steps.some(leaves)) return [];
  const activation = { cfa: sp + (core.cpu.frames?.cfaAboveSp ?? 0n), graph: () => graph, caller: () => before };
  const after = { core, activation, address: call.end, known: new Map([[core.cpu.sp, sp]]) };
  return graph.steps.flatMap((step) => (step.control === 'return' ? undone(after, step) : []));
}
