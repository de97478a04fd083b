/** A function's instructions, and which can run just before which. */
import { contains } from '../../bytes/sorted';
import { binaryAt, type Core } from '../../model/core';
import type { Cpu } from '../../model/cpu';
import { entryAround } from '../../unwind/tail-calls';
import { type Decoder, decoderAt } from './decode';
import { constantOf, type Effect, effectOf } from './effects';

export interface Step extends Effect {
  readonly address: bigint;
  readonly end: bigint;
}

export interface Graph {
  readonly entry: bigint;
  readonly steps: readonly Step[];
  /** None at the entry, and none in code that only an exception leads to. */
  before(address: bigint): readonly Step[];
  /** The instructions of each loop that holds `to` but not `from`. They may have run any number of times since. */
  loopsEntered(from: bigint, to: bigint): readonly Step[];
  /** Set when it may end by jumping to another function, or by a table. */
  readonly mayLeave: boolean;
}

/** The same for the parts of a function that a compiler has moved apart. */
function entryOf(core: Core, address: bigint): bigint | undefined {
  const entry = entryAround(core, address);
  const into = entry === undefined ? binaryAt(core, address)?.unwindRuleAt(address)?.offset : undefined;
  return into === undefined ? entry : address - BigInt(into);
}

/** Code for the i386 learns its own address from a function that gives its return address. */
function thunkEffect(cpu: Cpu, decode: Decoder, { control, target }: Effect, end: bigint): Effect | undefined {
  const address = control === 'call' && cpu.sp === 'esp' ? constantOf(target) : undefined;
  const first = address === undefined ? undefined : decode(address);
  const [, to] = (first?.mnemonic === 'mov' && /^(\w+), \[esp\]$/.exec(first.operands)) || [];
  return to ? { assignments: [{ to, value: { terms: [], offset: end } }] } : undefined;
}

/** A branch and the instruction in its delay slot change places, which is the order in which they take effect. */
function stepsAt({ cpu }: Core, decode: Decoder, address: bigint): Step[] {
  const first = decode(address);
  if (!first) return [];
  const end = address + BigInt(first.bytes.length);
  const delayed = cpu.instructions?.faultsForNext?.test(first.mnemonic) ? decode(end) : undefined;
  const effect = effectOf(cpu, delayed ?? first);
  const step = { ...(thunkEffect(cpu, decode, effect, end) ?? effect), address, end };
  return delayed ? [step, { ...effectOf(cpu, first), address: end, end: end + BigInt(delayed.bytes.length) }] : [step];
}

/** Of the function that holds an address. Nothing, if it has more than `limit` instructions. */
export function graphAround(core: Core, address: bigint, limit: number): Graph | undefined {
  const entry = core.cpu.instructions?.flow && entryOf(core, address);
  const decode = entry === undefined ? undefined : decoderAt(core, entry);
  if (entry === undefined || !decode) return undefined;
  const steps = new Map<bigint, Step>();
  const edges = new Map<bigint, Step[]>();
  const tableJumps: Step[] = [];
  const [waiting, unreached] = [[entry], [] as bigint[]];

  function link(from: Step, to: bigint): void {
    edges.set(to, [...(edges.get(to) ?? []), from]);
    waiting.push(to);
  }

  function add(step: Step): void {
    const { control, end } = step;
    const target = constantOf(step.target);
    steps.set(step.address, step);
    if (control === 'goto' && target === undefined) tableJumps.push(step);
    else if ((control === 'goto' || control === 'if') && target !== undefined && entryOf(core, target) === entry)
      link(step, target);
    // A function can end in a call that does not return.
    if (control && entryOf(core, end) !== entry) return;
    if (control === 'goto' || control === 'return' || control === 'stop') unreached.push(end);
    else link(step, end);
  }

  const needsMore = (): boolean => tableJumps.length > 0 || ![...steps.values()].some((each) => each.end > address);
  for (
    let next = waiting.pop();
    next !== undefined;
    next = waiting.pop() ?? (needsMore() ? unreached.pop() : undefined)
  ) {
    if (!steps.has(next)) for (const step of stepsAt(core, decode, next)) add(step);
    if (steps.size > limit) return undefined;
  }
  const all = [...steps.values()];
  const jumps = all.filter(({ control }) => control === 'goto' || control === 'if');
  const loops = jumps.flatMap(({ target, end }) => {
    const start = constantOf(target);
    return start !== undefined && start < end && steps.has(start) ? { start, end } : [];
  });
  return {
    entry,
    steps: all,
    before: (at) => edges.get(at) ?? (at === entry ? [] : tableJumps),
    loopsEntered: (from, to) =>
      loops.flatMap((loop) =>
        contains(loop, to) && !contains(loop, from) ? all.filter((step) => contains(loop, step.address)) : [],
      ),
    mayLeave: jumps.some(({ target }) => !steps.has(constantOf(target) ?? -1n)),
  };
}
