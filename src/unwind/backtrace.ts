import { remembered } from '../bytes/lazy';
import type { SourceFrame, SymbolOffset } from '../model/binary';
import { binaryAt, type Core, codeSpaceOf, moduleAt, type Thread } from '../model/core';
import { type FrameState, wasInterrupted } from '../model/frames';
import { type FrameBudget, frameBudget, OVER_BUDGET } from './frame-budget';
import { isContextStart } from './outermost';
import { tailCallsBetween } from './tail-calls';
import { unwind } from './unwind';
import { walkOf } from './walk';

/** All that is known of an address of code. The calls that were inlined there are places of their own. */
export interface CodePlace extends SourceFrame {
  /** The path of the module, or the name of the binary, that holds pc. */
  readonly module?: string;
  /** From the function's start, where it has a symbol. */
  readonly offset?: bigint;
  /** Missing where there is no debug information to say. */
  readonly isInlined?: boolean;
  /** Set for code that comes from no file, such as a JIT compiler's. */
  readonly isGenerated?: boolean;
}

/** Frames keep no registers, as an overflow leaves half a million of them: see `stateOf`. */
export interface Frame extends Omit<FrameState, 'registers'> {
  readonly place: CodePlace;
  /** Which physical frame it is, or was inlined into. */
  readonly depth: number;
  /** Set for the code that a signal handler returns to. */
  readonly isTrampoline?: boolean;
  /** Set for a function that had jumped to its callee. It has left the stack, and has its caller's depth. */
  readonly isTailCall?: boolean;
  readonly arguments?: readonly bigint[];
}

export interface Backtrace {
  /** Innermost first. */
  readonly frames: readonly Frame[];
  /** Why the walk ended before the stack did, if that is known. */
  readonly stoppedBy?: string;
}

/** As long as the i386's __kernel_vsyscall has ever been. */
const SYSTEM_CALL_ENTRY_SIZE = 24n;

/** The auxiliary vector names it, also where the vDSO was not dumped. */
function inSystemCallEntry({ systemCallEntry }: Core, pc: bigint): SymbolOffset | undefined {
  const offset = systemCallEntry === undefined ? -1n : pc - systemCallEntry;
  return offset >= 0n && offset < SYSTEM_CALL_ENTRY_SIZE ? { name: '__kernel_vsyscall', offset } : undefined;
}

/** Code that no module claims may also be a module's that the core fails to list. That is neither writable nor dumped. */
function isGenerated(core: Core, address: bigint): boolean {
  const region = codeSpaceOf(core).regionAt(address);
  if (region?.permissions?.[2] !== 'x' || !core.modules.some(({ isProgram }) => isProgram)) return false;
  if (region.path) return /^\/(memfd:|dev\/zero)/.test(region.path);
  const isWhole = BigInt(region.dumpedSize) === region.end - region.start;
  return region.label === 'anonymous' && (region.permissions[1] === 'w' || (isWhole && core.os?.name === 'linux'));
}

function placesAt(core: Core, pc: bigint, back: bigint): CodePlace[] {
  const binary = binaryAt(core, pc - back);
  const symbol = binary?.codeName(pc - back) ?? inSystemCallEntry(core, pc - back);
  const module = moduleAt(core.modules, pc - back)?.path ?? binary?.name;
  const source = binary?.sourceAt(pc - back) ?? [];
  const own = source.at(-1);
  return [
    ...source.slice(0, -1).map((call) => ({ ...call, module, isInlined: true })),
    {
      ...own,
      module,
      function: own?.function ?? symbol?.name,
      offset: symbol && symbol.offset + back,
      isInlined: own && false,
      isGenerated: (!module && !symbol && isGenerated(core, pc - back)) || undefined,
    },
  ];
}

function walked(core: Core, thread: Thread, placesOf: Placer, budget: FrameBudget): Backtrace {
  const walk = walkOf(core);
  const frames: Frame[] = [];
  const states = unwind(core, thread);
  let step = states.next();
  for (let depth = 0; !step.done; depth++) {
    if (!budget.allows(thread, depth)) {
      step = { done: true, value: OVER_BUDGET };
      break;
    }
    const state = step.value;
    step = states.next();
    const { pc, sp, trust, isDoubtful, isSpApproximate } = state;
    // No call lies before a trampoline, so its own address names it.
    const isTrampoline = !step.done && step.value.trust === 'signal-frame';
    const isReturn = !wasInterrupted(state) && !isTrampoline;
    const words = core.cpu.frames?.argumentsOf?.(walk, state);
    for (const place of (isReturn ? placesOf.returnAddress : placesOf.pc)(pc))
      frames.push({ pc, sp, trust, place, depth, isDoubtful, isSpApproximate, isTrampoline, arguments: words });
    const caller = step.done || step.value.trust !== 'cfi' || step.value.isDoubtful ? undefined : step.value;
    for (const jump of caller ? placesOf.tailCalls(caller.pc)(isReturn ? pc - 1n : pc) : []) {
      const [place = {}] = placesOf.returnAddress(jump);
      const own = { ...place, isInlined: false };
      frames.push({ pc: jump, sp: caller?.sp ?? sp, trust: 'cfi', place: own, depth: depth + 1, isTailCall: true });
    }
  }
  budget.spend(thread, (frames.at(-1)?.depth ?? -1) + 1);
  return { frames, stoppedBy: step.value };
}

interface Placer {
  pc(address: bigint): CodePlace[];
  returnAddress(address: bigint): CodePlace[];
  tailCalls(returnAddress: bigint): (calleeAddress: bigint) => bigint[];
}

const MAX_KEPT = 4;
/** A walk of more frames is always kept. The budget bounds them together. */
const DEEP = 10_000;
const backtracers = new WeakMap<Core, (thread: Thread) => Backtrace>();

export function backtrace(core: Core, thread: Thread): Backtrace {
  let backtracer = backtracers.get(core);
  if (!backtracer) {
    const placesOf: Placer = {
      pc: remembered((pc: bigint) => placesAt(core, pc, 0n)),
      returnAddress: remembered((pc: bigint) => placesAt(core, pc, isContextStart(core, pc) ? 0n : 1n)),
      tailCalls: remembered((pc: bigint) => remembered((callee: bigint) => tailCallsBetween(core, pc, callee))),
    };
    const budget = frameBudget(core);
    // A Map's outgrown tables would keep each walk alive until a full collection.
    const recent: { thread: Thread; found: Backtrace }[] = [];
    const deep = new Map<Thread, Backtrace>();
    backtracer = (each) => {
      const kept = deep.get(each) ?? recent.find((entry) => entry.thread === each)?.found;
      if (kept) return kept;
      const found = walked(core, each, placesOf, budget);
      if ((found.frames.at(-1)?.depth ?? 0) > DEEP) deep.set(each, found);
      else if (recent.push({ thread: each, found }) > MAX_KEPT) recent.shift();
      return found;
    };
    backtracers.set(core, backtracer);
  }
  return backtracer(thread);
}
