/** A moment before the crash, reached by undoing instructions, with the registers that are still known there. */
import { attached, lazy, remembered } from '../../bytes/lazy';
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
  /** The moment before the call that began it. */
  caller(entry: Point): Point | undefined;
}

/** Just before the instruction at `address`. */
export interface Point {
  readonly core: Core;
  readonly activation: Activation;
  readonly address: bigint;
  readonly known: RegisterValues;
  /** The addresses that are seen to be written between here and the crash. */
  readonly written: readonly bigint[];
}

const [MAX_FUNCTION, MAX_ACCESSOR] = [20_000, 128];
const [MAX_CALL_DEPTH, MAX_CALLEES] = [3, 256];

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
  const stores = assignments.flatMap(({ to }) => (typeof to === 'string' ? [] : (sumAt(before, to) ?? [])));
  return stores.length > 0 ? { ...before, written: [...after.written, ...stores] } : before;
}

/** Undoes some instructions of which it is not known how often they ran. */
export function forgetting(after: Point, steps: readonly Step[]): Point {
  let point = after;
  for (const step of steps) {
    const { known, written } = undone(point, step);
    const isKept = ([name, value]: [string, bigint]): boolean =>
      point.known.get(name) === value && !step.assignments.some(({ to }) => to === name);
    point = { ...after, written, known: new Map([...known].filter(isKept)) };
  }
  return point;
}

/** GCC keeps values in any register across a call of a function that it has seen to leave that one alone. */
export function mayChange(core: Core, call: Step, name: string, depth = 0): boolean {
  if (outlastsCalls(core, name)) return false;
  const graph = depth < MAX_CALL_DEPTH ? calleeOf(core, call) : undefined;
  const changes = (step: Step): boolean =>
    step.assignments.some(({ to }) => to === name) ||
    (step.control === 'call' && mayChange(core, step, name, depth + 1));
  return !graph || name === core.cpu.frames?.link || graph.steps.some(changes);
}

export function pointOf(core: Core, thread: Thread, depth: number, state: FrameState): Point {
  const activation: Activation = {
    depth,
    cfa: callFrameOf(core, walkOf(core), state)?.cfa,
    graph: lazy(() => graphAround(core, lookupAddress(state), MAX_FUNCTION)),
    caller({ known, written }) {
      const made = call();
      const target = constantOf(made?.step.target);
      // After a jump from one function to another, the arguments may be others. A stub for a library only passes them on.
      const isStub =
        target === undefined || walkOf(core).functionStart(target) !== target || isLinkageStub(core, target);
      const isDirect = isStub || target === activation.graph()?.entry;
      return made && isDirect ? { ...made.point, written, known: new Map([...known, ...made.point.known]) } : undefined;
    },
  };
  const call = lazy(() => callOf(core, thread, depth + 1));
  return { core, activation, address: state.pc, known: state.registers, written: [] };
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

const callees = attached((core: Core) =>
  remembered((entry: bigint) => graphAround(core, entry, MAX_ACCESSOR), MAX_CALLEES),
);

/** A short function that is called directly, and ends by returning. */
function calleeOf(core: Core, call: Step): Graph | undefined {
  const target = constantOf(call.target);
  const graph = target === undefined ? undefined : callees(core)(target);
  return graph && graph.entry === target && !graph.mayLeave ? graph : undefined;
}

/** The returns of a short function that was called from `before`, such as a smart pointer's `operator->`. */
export function returnsOf(before: Point, call: Step, sp: bigint | undefined): Point[] {
  const { core } = before;
  const graph = calleeOf(core, call);
  if (!graph || sp === undefined) return [];
  const activation = { cfa: sp + (core.cpu.frames?.cfaAboveSp ?? 0n), graph: () => graph, caller: () => before };
  const after = { ...before, activation, address: call.end, known: new Map([[core.cpu.sp, sp]]) };
  return graph.steps.flatMap((step) => (step.control === 'return' ? undone(after, step) : []));
}
