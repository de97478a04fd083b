/** What used a stack up: a recursion, or one frame. */
import { byteSize, memorySize, withCommas } from '../../../bytes/notation';
import { contains, type Extent, least } from '../../../bytes/sorted';
import { firstOwnFrame } from '../../../runtimes/own-frames';
import type { Frame } from '../../../unwind/backtrace';
import type { Finding, Scene } from '../finding';
import { say } from '../phrase';

type Use = Pick<Finding, 'frame' | 'cause'>;

const DEEP = 20;
/** A function in a cycle may be there once for every few times that the commonest is. */
const MAX_TIMES_IN_CYCLE = 8;
const MAX_CYCLE = 256;
/** Of the bytes between its first and its last level, the most that may lie between two of them. */
const MAX_GAP_SHARE = 16n;

const keyOf = ({ pc, place }: Frame): string | bigint => place.function ?? pc;

/** A function can be there several times in each turn of the cycle, whose rarest member then counts the turns. */
function turnsOf(calls: number, others: readonly number[]): number {
  const divides = (count: number): boolean =>
    count < calls / 1.5 && Math.abs(calls - Math.round(calls / count) * count) <= Math.min(DEEP, count / DEEP);
  return Math.min(calls, ...others.filter(divides));
}

export function recursion({ core, frames, index, end, state }: Scene, stack: Extent): Use | undefined {
  const own = frames.slice(index, end);
  const counts = new Map<string | bigint, number>();
  let commonest = 0;
  for (const frame of own) {
    const count = (counts.get(keyOf(frame)) ?? 0) + 1;
    counts.set(keyOf(frame), count);
    commonest = Math.max(commonest, count);
  }
  const isInCycle = (frame: Frame): boolean =>
    (counts.get(keyOf(frame)) ?? 0) >= Math.max(DEEP, commonest / MAX_TIMES_IN_CYCLE);
  const first = own.findIndex(isInCycle);
  const cycle = own.slice(first, first + MAX_CYCLE).filter(isInCycle);
  const named = cycle.find((frame) => firstOwnFrame(core, [frame], 0) === 0) ?? cycle[0];
  if (first < 0 || !named) return undefined;

  const levels = own.filter((frame) => keyOf(frame) === keyOf(named));
  const span = (levels.at(-1)?.sp ?? 0n) - named.sp;
  const isGuess = levels.some(({ isDoubtful }) => isDoubtful);
  const hasGap = levels.some(({ sp }, at) => (sp - (levels[at - 1]?.sp ?? sp)) * MAX_GAP_SHARE > span);
  const turns = turnsOf(
    levels.length,
    (isGuess ? [] : cycle).map((frame) => counts.get(keyOf(frame)) ?? 0),
  );
  const [size, count] = [memorySize(stack.end - stack.start), withCommas(turns)];
  // A walk that was cut short, or a scan that lost its way, has seen only a part of it.
  const isWhole = span * 2n >= stack.end - state.sp && !(isGuess && hasGap);
  const isCut = (stack.end - (own.at(-1)?.sp ?? 0n)) * MAX_GAP_SHARE > stack.end - stack.start;
  if (!isWhole && (isGuess || !isCut)) return undefined;
  return {
    frame: named.isDoubtful ? index : index + own.indexOf(named),
    cause: isWhole
      ? say`${isGuess ? 'about ' : isCut ? 'at least ' : ''}${count} levels of recursion used up the stack's ${size}`
      : say`the stack's ${size} hold at least ${count} levels of recursion`,
  };
}

export function largeFrame({ core, frames, index, end, state }: Scene, stack: Extent): Use | undefined {
  const isLarge = (size: bigint): boolean => size * 2n >= stack.end - least(state.sp, stack.start);
  for (let at = index, frame = frames[at]; frame && !frame.isDoubtful && at < end - 1; frame = frames[++at]) {
    const caller = frames[at + 1];
    const size = caller && !caller.isDoubtful && !caller.isSpApproximate ? caller.sp - frame.sp : 0n;
    if (isLarge(size)) return { frame: at, cause: say`its frame takes ${byteSize(size)}` };
  }
  // The frame pointer may be a caller's, so this does not say whose frame it is.
  const fp = state.registers.get(core.cpu.framePointer ?? '');
  if (fp === undefined || !contains(stack, fp) || !isLarge(fp - state.sp)) return undefined;
  return { frame: index, cause: say`sp is ${byteSize(fp - state.sp)} below the frame pointer` };
}
