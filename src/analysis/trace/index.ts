/** Traces a value back through instructions to the variables that it came from, and checks each step against memory. */
import { unlessDamaged } from '../../bytes/cursor';
import { asAddress } from '../../model/cpu';
import { calleeName } from '../../runtimes/call-sites';
import type { Sum } from '../code/effects';
import type { Step } from '../code/graph';
import { type Naming, type Spot, scalarsAt } from './holders';
import { added, bitsOf, constant, merged, named, type Origin, UNTRACED } from './origin';
import { type Path, through } from './paths';
import { frameRegisterAt, outlastsCalls, type Point, returnsOf, sumAt, undone } from './point';

const [MAX_STEPS, MAX_NESTING] = [5000, 100];
/** How far a spilled register or an argument can lie from a frame's address. */
const STACK_REACH = 1n << 16n;

export class Tracer {
  private steps = 0;
  /** The instructions whose results are being traced. To meet one again is to have gone round a loop. */
  private readonly open = new Set<Step>();

  constructor(private readonly naming: Naming) {}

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
    if (address !== undefined && isFixed && -STACK_REACH < distance && distance < STACK_REACH)
      return this.held(point, address, known);
    const paths = reached.length > 0 || address === undefined ? reached : scalarsAt(this.naming, point, address);
    const word = address !== undefined && isFixed ? memory.word(address) : undefined;
    // A nameless word at a fixed address is the linker's, and holds a global's address.
    return (
      named(paths, known) ??
      (word === undefined || !memory.regionAt(word) ? { ...UNTRACED, bits: known } : constant(word))
    );
  }

  private variable(point: Point, spot: Spot, known: bigint | undefined): Origin | undefined {
    const origin = named(scalarsAt(this.naming, point, spot), known);
    const own = (path: Path): Path => ({ ...path, isRecovered: false });
    // The compiler's word that a variable was there needs no check against memory.
    return origin?.isWhole
      ? { ...origin, terms: origin.terms.map((term) => ({ ...term, paths: term.paths.map(own) })) }
      : undefined;
  }

  /** Goes back along every way to a point, until a variable is seen in the spot or an instruction fills it. */
  private held(start: Point, spot: Spot, known: bigint | undefined): Origin {
    const ways: Origin[] = [];
    const [waiting, seen] = [[start], new Set<Step>()];
    for (let point = waiting.pop(); point; point = waiting.pop()) {
      if (++this.steps > MAX_STEPS) return { ...UNTRACED, bits: known };
      const own = point === start ? this.variable(point, spot, known) : undefined;
      if (own) return merged([own], known);
      const graph = point.activation.graph();
      const earlier = graph?.before(point.address) ?? [];
      const isLandmark =
        earlier.length !== 1 ||
        earlier.some((step) => step.control === 'call' || step.assignments.some(({ to }) => to === spot));
      const variable = isLandmark && typeof spot === 'string' ? this.variable(point, spot, known) : undefined;
      if (variable) {
        ways.push(variable);
        continue;
      }
      if (point.address === graph?.entry) ways.push(this.passed(point, spot, known));
      else if (earlier.length === 0) ways.push(UNTRACED);
      for (const step of earlier.filter((each) => !seen.has(each))) {
        seen.add(step);
        const before = undone(point, step);
        const made = this.madeBy(before, step, spot, known);
        if (made) ways.push(made);
        else waiting.push(before);
      }
    }
    return merged(ways, known);
  }

  private passed({ core, activation, known: registers }: Point, spot: Spot, known: bigint | undefined): Origin {
    const isInside = (activation.depth ?? -1) < (this.naming.scope.frame?.depth ?? 0);
    const isOwnSlot = typeof spot === 'bigint' && spot < (activation.cfa ?? 0n) - (core.cpu.frames?.cfaAboveSp ?? 0n);
    const caller = isInside && !isOwnSlot ? activation.caller(registers) : undefined;
    return caller ? this.held(caller, spot, known) : UNTRACED;
  }

  /** Nothing, if the instruction leaves the spot alone. */
  private madeBy(before: Point, step: Step, spot: Spot, known: bigint | undefined): Origin | undefined {
    const isSpot = (location: Sum | string): boolean =>
      (typeof location === 'string' ? location : typeof spot === 'bigint' && sumAt(before, location)) === spot;
    const isLost = step.control === 'call' && typeof spot === 'string' && !outlastsCalls(before.core, spot);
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
