/** Says a finding's cause in the program's own names, where its bad value can be traced to them. */
import { unlessDamaged } from '../../bytes/cursor';
import { lazy } from '../../bytes/lazy';
import { asAddress } from '../../model/cpu';
import type { Variable } from '../../model/debug-info';
import { frameScope } from '../../values/scope';
import { type Sum, sumOf } from '../code/effects';
import { lastOperand, splitOperands } from '../code/operands';
import { Tracer } from '../trace';
import { holdersOf, type Naming } from '../trace/holders';
import { merged, type Origin } from '../trace/origin';
import { callOf, type Point, pointOf } from '../trace/point';
import { faultingAccess } from './access';
import { type Blame, blameOf, type Use } from './blame';
import { culpritOf } from './culprit';
import type { Finding, Scene } from './finding';
import { addressSpan, frameSpans, type Phrase, say } from './phrase';

/** How many callers are asked for a name, and how many variables a value is followed through. */
const [MAX_CALLERS, MAX_HOPS] = [4, 6];

const USES: Readonly<Partial<Record<string, Use>>> = {
  'null-dereference': 'address',
  'wild-pointer': 'address',
  'protection-fault': 'address',
  'null-call': 'target',
  'wild-jump': 'target',
  'divide-by-zero': 'divisor',
};

interface BadValue {
  readonly use: Use;
  readonly point: Point;
  readonly sum: Sum;
  readonly bits: bigint;
}

function badValueOf(scene: Scene, { kind, relation, cause }: Finding): BadValue | undefined {
  const { core, thread, state, frames, index } = scene;
  const [use, depth] = [USES[kind], frames[index]?.depth];
  if (!use || !cause || depth === undefined || scene.origin !== 'fault' || scene.isGuess) return undefined;
  if (use === 'target' && relation === 'from') {
    const { step, point } = callOf(core, thread, depth + 1) ?? {};
    // Nothing has run since the call.
    const known = new Map([...state.registers, ...(point?.known ?? [])]);
    return point && step?.target && { use, point: { ...point, known }, sum: step.target, bits: state.pc };
  }
  const culprit = culpritOf(scene);
  if (!culprit) return undefined;
  const access = use === 'address' ? faultingAccess(scene, culprit) : undefined;
  const operand = use === 'address' ? access?.operand : splitOperands(culprit.instruction.operands).at(-1);
  const value = operand ? sumOf(core.cpu, culprit.instruction, operand) : undefined;
  const sum = access ? value?.terms[0]?.of : value;
  const bits = use === 'target' ? lastOperand(culprit)?.value : (access?.address ?? 0n);
  return typeof sum === 'object' && bits !== undefined
    ? { use, point: pointOf(core, thread, depth, state), sum, bits }
    : undefined;
}

function blameBy(naming: Naming, { use, point, sum, bits }: BadValue): Blame | undefined {
  const { cpu, abi } = point.core;
  return unlessDamaged(() => {
    const origin: Origin = new Tracer(naming).sum(point, sum, use === 'address' ? undefined : bits);
    const array = holdersOf(naming, point, asAddress(cpu, abi.wordSize, origin.offset))[0];
    return blameOf(point.core, use === 'address' ? origin : merged([origin], bits), use, array?.path);
  });
}

function namingAt(scene: Scene, frame: number, ignored: ReadonlySet<Variable>): Naming {
  const { core, thread, frames } = scene;
  const outer = lazy(() => {
    const depth = (frames[frame]?.depth ?? 0) + 1;
    const caller = frames.findIndex((each) => each.depth === depth);
    return caller < 0 || frames[caller]?.isTailCall ? undefined : namingAt(scene, caller, new Set());
  });
  return { scope: frameScope(core, thread, frames, frame), ignored, outer };
}

/** From the frame that the sentence names outwards, each time without the variable that was last found. */
function* blames(scene: Scene, bad: BadValue, first: number): Generator<Blame & { frame: number }, void> {
  const { core, thread, frames } = scene;
  const ignored = new Set<Variable>();
  for (let frame = first; frame <= first + MAX_CALLERS && frames[frame] && !frames[frame]?.isDoubtful; frame++) {
    const scope = frameScope(core, thread, frames, frame);
    while (scope.function && !scope.frame?.isTailCall && ignored.size < MAX_HOPS) {
      const blame = blameBy(namingAt(scene, frame, ignored), bad);
      // In a caller, a sum or an index is no longer what the crashing line says.
      if (!blame || (frame !== first && blame.isLocal)) break;
      yield { ...blame, frame };
      if (!blame.variable) return;
      ignored.add(blame.variable);
    }
  }
}

/** @param named The frame that the sentence names. */
export function inSourceTerms(scene: Scene, finding: Finding, named: number | undefined): Finding {
  const { core, frames } = scene;
  const hasNames = named !== undefined && frameScope(core, scene.thread, frames, named).function;
  const bad = hasNames ? badValueOf(scene, finding) : undefined;
  if (!bad || named === undefined) return finding;
  const [first, ...earlier] = blames(scene, bad, named);
  if (!first) return finding;
  function where(frame: number): Phrase {
    const isRecursion = frames[frame]?.place.function === frames[named ?? 0]?.place.function;
    return frame === named
      ? []
      : say` in ${isRecursion ? 'the calling ' : ''}${frameSpans(core, frames, frame).slice(0, 1)}`;
  }
  if (first.isUnchecked) {
    const hint = say`The instructions suggest that ${first.claim}${where(first.frame)}, but memory no longer shows it.`;
    return { ...finding, evidence: [hint, ...(finding.evidence ?? [])] };
  }
  const source = earlier.filter(({ isUnchecked, source: own }) => !isUnchecked && own).at(-1);
  const isNews = source?.source && (!source.variable || source.expression !== first.expression);
  const origin = isNews ? say`; it came from ${source.source}${where(source.frame)}` : [];
  const headline = first.isNull ? finding.headline.replace(/^(Near-null|Wild)/, 'Null') : finding.headline;
  const evidence = [finding.cause && say`${finding.cause}.`, ...(finding.evidence ?? [])];
  if (first.frame !== named)
    return { ...finding, headline, evidence, cause: say`${first.claim}${where(first.frame)}${origin}` };
  const at = finding.touched === undefined ? [] : say` at ${addressSpan(core, finding.touched)}`;
  const [lead, ...rest] = say`${first.claim} in ${frameSpans(core, frames, named)}`;
  return {
    ...finding,
    evidence,
    title: lead && [lead.style ? lead : { ...lead, text: lead.text.replace(/^t/, 'T') }, ...rest],
    cause: say`${headline.toLowerCase()}${at}${where(finding.frame ?? named)}${first.remark ?? ''}${origin}`,
    expression: first.expression,
  };
}
