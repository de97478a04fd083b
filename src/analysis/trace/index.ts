/** Traces a value back through instructions to the variables that it came from, and checks each step against memory. */
import { unlessDamaged } from '../../bytes/cursor';
import { asAddress } from '../../model/cpu';
import { calleeName } from '../../runtimes/call-sites';
import type { Sum } from '../code/effects';
import type { Step } from '../code/graph';
import { type Naming, type Spot, scalarsAt } from './holders';
import { added, bitsOf, constant, merged, named, type Origin, UNTRACED } from './origin';
import { type Path, through } from './paths';
import { forgetting, frameRegisterAt, mayChange, type Point, returnsOf, sumAt, undone } from './point';

const [MAX_STEPS, MAX_NESTING] = [5000, 100];
/** How far a spilled register or an argument can lie from a frame's address. */
const STACK_REACH = 1n << 16n;

/** Whether a variable's value at the crash is the one that it had at a point, where no register shows that one. */
function isUnchanged({ value }: Path, { written }: Point): boolean {
  const source = value.source?.source;
  if (!source || 'register' in source) return false;
  // A number that is worked out from registers may be a counter. A pointer is as a rule the one that was passed.
  return 'number' in source ? value.plain.kind === 'pointer' : !written.includes(value.address ?? -1n);
}

export class Tracer {
  /** The instructions whose results are being traced. To meet one again is to have gone round a loop. */
  private readonly open = new Set<Step>();

  constructor(
    private readonly naming: Naming,
    private readonly budget = { steps: MAX_STEPS },
  ) {}

  /** @param known The result, where a register still holds it. */
  sum(point: Point, { terms, offset, width }: Sum, known?: bigint): Origin {
    const isAlone = terms.length === 1 && terms[0]?.scale === 1n && known !== undefined;
    const expected = isAlone ? known - offset : undefined;
    return terms.reduce(
      (total, { of, scale }) =>
        added(
          total,
          typeof of === 'string' ? this.register(point, of, expected) : this.load(point, of, expected),
          scale,
        ),
      { ...constant(offset), width: width ?? point.core.abi.wordSize * 8 },
    );
  }

  private register(point: Point, name: string, expected: bigint | undefined): Origin {
    const place = frameRegisterAt(point, name);
    return place === undefined ? this.held(point, name, point.known.get(name) ?? expected) : constant(place);
  }

  private load(point: Point, at: Sum, known: bigint | undefined): Origin {
    const { cpu, abi, memory } = point.core;
    const origin = this.sum(point, at);
    const address = sumAt(point, at) ?? (origin.bits && asAddress(cpu, abi.wordSize, origin.bits));
    const reached = origin.terms
      .flatMap(({ paths, scale }) => (scale === 1n ? paths : []))
      .flatMap((pointer) => {
        const isIndexed = !origin.isWhole || origin.terms.length > 1;
        const base = bitsOf(pointer);
        const offset = !isIndexed
          ? origin.offset
          : address !== undefined && base !== undefined
            ? address - base
            : undefined;
        const path =
          offset === undefined
            ? undefined
            : unlessDamaged(() => through(pointer, BigInt.asIntN(abi.wordSize * 8, offset), isIndexed));
        return path ?? [];
      });
    const isFixed = origin.isWhole && origin.terms.length === 0;
    const distance = address === undefined ? STACK_REACH : address - (point.activation.cfa ?? 0n);
    const isSlot = isFixed && -STACK_REACH < distance && distance < STACK_REACH;
    // What has been written since, or lies in a frame that has returned, is no longer what was read.
    const isStale =
      address !== undefined && (point.written.includes(address) || (isSlot && point.activation.depth === undefined));
    const word = address === undefined || isStale ? undefined : memory.word(address);
    if (address !== undefined && isSlot) {
      const slot = this.held(point, address, known);
      return slot.bits === undefined && slot.terms.length === 0 ? { ...slot, bits: word } : slot;
    }
    const paths = reached.length > 0 || address === undefined ? reached : scalarsAt(this.naming, point, address);
    // A nameless word at a fixed address is the linker's, and holds a global's address.
    const isLinkers = isFixed && word !== undefined && memory.regionAt(word);
    return named(isStale ? [] : paths, known) ?? (isLinkers ? constant(word) : { ...UNTRACED, bits: known });
  }

  private variable(point: Point, spot: Spot, known: bigint | undefined): Origin | undefined {
    const paths = scalarsAt(this.naming, point, spot).filter((path) => known !== undefined || isUnchanged(path, point));
    const isLost = known === undefined && paths.length > 0 && paths.every((path) => bitsOf(path) === undefined);
    const origin = named(paths, isLost ? this.bitsBehind(paths, point, spot) : known);
    const own = (path: Path): Path => ({ ...path, isRecovered: false });
    // The compiler's word that a variable was there needs no check against memory.
    return origin?.isWhole
      ? { ...origin, terms: origin.terms.map((term) => ({ ...term, paths: term.paths.map(own) })) }
      : undefined;
  }

  /** The value of variables that are optimised out by the time of the crash, from where they got it. */
  private bitsBehind(paths: readonly Path[], point: Point, spot: Spot): bigint | undefined {
    const ignored = new Set([...this.naming.ignored, ...paths.map(({ root }) => root)]);
    return new Tracer({ ...this.naming, ignored }, this.budget).held(point, spot, undefined).bits;
  }

  /** Goes back along every way to a point, until a variable is seen in the spot or an instruction fills it. */
  private held(start: Point, spot: Spot, result: bigint | undefined): Origin {
    const ways: Origin[] = [];
    const [waiting, seen] = [[{ point: start, known: result }], new Set<Step>()];
    for (let next = waiting.pop(); next; next = waiting.pop()) {
      const { point, known } = next;
      if (--this.budget.steps < 0) return { ...UNTRACED, bits: result };
      const own = point === start ? this.variable(point, spot, known) : undefined;
      if (own) return merged([own], known);
      const graph = point.activation.graph();
      const earlier = graph?.before(point.address) ?? [];
      const fills = (step: Step): boolean => step.control === 'call' || step.assignments.some(({ to }) => to === spot);
      const isLandmark = point !== start && typeof spot === 'string' && (earlier.length !== 1 || earlier.some(fills));
      const variable = isLandmark ? this.variable(point, spot, known) : undefined;
      if (variable) {
        ways.push(variable);
        continue;
      }
      if (point.address === graph?.entry) ways.push(this.passed(point, spot, known));
      else if (earlier.length === 0) ways.push(UNTRACED);
      for (const step of earlier.filter((each) => !seen.has(each))) {
        seen.add(step);
        const loop = graph?.loopsEntered(step.address, point.address) ?? [];
        const after = forgetting(point, loop);
        const value = loop.length > 0 && typeof spot === 'string' ? after.known.get(spot) : known;
        const before = undone(after, step);
        const made = this.madeBy(before, step, spot, value);
        if (made) ways.push(made);
        else waiting.push({ point: before, known: value });
      }
    }
    return merged(ways, result);
  }

  private passed(entry: Point, spot: Spot, known: bigint | undefined): Origin {
    const { core, activation } = entry;
    const isInside = (activation.depth ?? -1) < (this.naming.scope.frame?.depth ?? 0);
    const isOwnSlot = typeof spot === 'bigint' && spot < (activation.cfa ?? 0n) - (core.cpu.frames?.cfaAboveSp ?? 0n);
    const outer = isInside || known !== undefined ? undefined : this.naming.outer();
    const caller = (isInside || outer) && !isOwnSlot ? activation.caller(entry) : undefined;
    if (!caller) return UNTRACED;
    if (!outer) return this.held(caller, spot, known);
    const { bits, width } = new Tracer(outer, this.budget).held(caller, spot, known);
    return { ...UNTRACED, bits, width };
  }

  /** Nothing, if the instruction leaves the spot alone. */
  private madeBy(before: Point, step: Step, spot: Spot, known: bigint | undefined): Origin | undefined {
    const isSpot = (location: Sum | string): boolean =>
      (typeof location === 'string' ? location : typeof spot === 'bigint' && sumAt(before, location)) === spot;
    const isLost = step.control === 'call' && typeof spot === 'string' && mayChange(before.core, step, spot);
    const assignment = step.assignments.find(({ to }) => isSpot(to));
    if (!assignment && !isLost) {
      // Once its address is taken, anything may have written it.
      const isTaken = step.assignments.some(({ to, value }) => to !== before.core.cpu.sp && value && isSpot(value));
      return isTaken ? UNTRACED : undefined;
    }
    if (this.open.has(step)) return { ...UNTRACED, isCarried: true };
    if (this.open.size >= MAX_NESTING) return UNTRACED;
    this.open.add(step);
    const origin = isLost
      ? this.returned(before, step, spot, known)
      : assignment?.value && this.sum(before, assignment.value, known);
    this.open.delete(step);
    return origin ?? UNTRACED;
  }

  private returned(before: Point, call: Step, name: string, known: bigint | undefined): Origin {
    const { core } = before;
    if (name !== core.cpu.instructions?.flow?.result) return UNTRACED;
    const sp = this.register(before, core.cpu.sp, undefined).bits;
    const ways = returnsOf(before, call, sp).map((point) => this.held(point, name, known));
    const inner = merged(ways, known);
    if (inner.terms.length > 0 || (inner.isWhole && inner.offset !== 0n)) return inner;
    return { ...UNTRACED, returnedBy: calleeName(core, { pc: call.end })?.replace(/\..*/, '') };
  }
}
