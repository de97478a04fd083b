/** A stretch of an x86-64 stack, indexed for weighing its words. Addresses are numbers here, for speed. */
import { most } from '../../bytes/sorted';
import { baseName } from '../../bytes/text';
import { type Module, moduleAt } from '../../model/core';
import { type FrameState, wasInterrupted } from '../../model/frames';
import { callerByTable } from '../by-table';
import { type CodeWord, codeWords } from '../code-words';
import { isStartUp } from '../outermost';
import type { Trail } from '../trail';
import { type CodePointers, codePointersOf, wordsAt } from './code-pointers';

const MAX_CANDIDATES = 256;
/** How far beneath sp the leavings of calls that have ended are read, where threads are few enough to afford it. */
const [DEAD_REACH, MAX_THREADS_READ_DEEPLY] = [16384n, 64];
/** Where in a thread's data glibc and musl keep the stack protector's value. */
const CANARY_OFFSET = 0x28n;

export type Role = 'program' | 'libc' | 'linker' | 'vdso' | 'library' | 'generated';

/** A word that may be a return address. The first of a survey stands for the frame that it starts from. */
export interface Candidate {
  readonly slot: number;
  readonly pc: number;
  readonly module?: Module;
  readonly role: Role;
  readonly followsCall?: boolean;
  /** The slot of its function's own return address, where a table says. */
  readonly nextByTable?: number;
}

export interface Survey {
  readonly candidates: readonly Candidate[];
  /** `known` is a signal frame or the program's start, and `open` is as many candidates as are weighed at once. */
  readonly end: 'known' | 'stack' | 'open';
  readonly startsInterrupted: boolean;
  readonly registers: ReadonlySet<number>;
  readonly framePointer?: number;
  readonly canary?: number;
  readonly pointers: CodePointers;
  /** NaN outside the stretch. */
  word(address: number): number;
  /** The slots that hold a value, lowest first, for values that are candidates' or that point into the stretch. */
  holders(value: number): readonly number[];
  isCode(value: number): boolean;
}

function roleOf(module: Module | undefined): Role {
  const name = baseName(module?.path ?? '');
  if (/^(\[vdso]|linux-vdso)/.test(name)) return 'vdso';
  if (/^(libc[-.]|libpthread|ld-musl)/.test(name)) return 'libc';
  if (/^(ld[-.]|\[dynamic linker)/.test(name)) return 'linker';
  return module ? (module.isProgram ? 'program' : 'library') : 'generated';
}

function candidateOf({ core, walk }: Trail, { caller, followsCall }: Omit<CodeWord, 'value'>): Candidate {
  const { pc, sp } = caller;
  const module = moduleAt(core.modules, pc - 1n);
  const next = callerByTable(core, walk, { ...caller, registers: new Map(caller.registers).set(core.cpu.sp, sp) });
  const nextByTable = typeof next === 'object' ? Number(next.sp) - 8 : undefined;
  return { slot: Number(sp) - 8, pc: Number(pc), module, role: roleOf(module), followsCall, nextByTable };
}

/** In the midst of a table of functions, or of a backtrace that the program took of itself. */
function isInArray({ walk }: Trail, { pc, sp }: FrameState): boolean {
  const neighbour = (distance: number): bigint => walk.word(sp + BigInt(distance - 1) * 8n) ?? 0n;
  if (![-2, -1, 1, 2].every((distance) => walk.isCode(neighbour(distance) - 1n))) return false;
  // The frames of a recursion can be nothing but return addresses, but they repeat.
  return ![1, 2, 3, 4, 5, 6].some((period) => neighbour(period) === pc || neighbour(-period) === pc);
}

export function candidatesFrom(trail: Trail, frame: FrameState): Pick<Survey, 'candidates' | 'end'> {
  const candidates = [candidateOf(trail, { caller: frame })];
  let toStartUp = 0;
  for (const word of codeWords(trail, frame)) {
    if (!word.isTrampoline && (word.caller.pc === trail.core.entry || isInArray(trail, word.caller))) continue;
    candidates.push(candidateOf(trail, word));
    if (word.isTrampoline) return { candidates, end: 'known' };
    if (candidates.length === MAX_CANDIDATES) return { candidates, end: 'open' };
    if (isStartUp(trail.core, word.caller)) toStartUp = candidates.length;
  }
  return toStartUp > 0 ? { candidates: candidates.slice(0, toStartUp), end: 'known' } : { candidates, end: 'stack' };
}

/** Where threads are many, all but the first get less work. */
export function isOneOfMany({ core: { threads }, registers }: Trail): boolean {
  return threads.length > MAX_THREADS_READ_DEEPLY && registers !== threads[0]?.values;
}

export function surveyOf(trail: Trail, frame: FrameState, { candidates, end } = candidatesFrom(trail, frame)): Survey {
  const { core, walk, stack, top } = trail;
  const floor = core.memory.regionAt(stack.start)?.start ?? stack.start;
  const first = Number(most(floor, frame.sp - (isOneOfMany(trail) ? 0n : DEAD_REACH)));
  const last = Math.max(first, candidates.at(-1)?.slot ?? 0) + 16;
  const words = wordsAt(core, first, last - first);

  const holders = new Map<number, number[]>(candidates.map(({ pc }) => [pc, []]));
  words.forEach((value, index) => {
    if (value >= first && value < last && !holders.has(value)) holders.set(value, []);
    holders.get(value)?.push(first + index * 8);
  });
  const optional = (value: bigint | undefined): number | undefined => (value ? Number(value) : undefined);
  const threadData = trail.registers.get(core.cpu.frames?.threadPointer ?? '');
  return {
    candidates,
    end,
    startsInterrupted: wasInterrupted(frame),
    registers: new Set([...top.registers].flatMap(([name, value]) => (name === core.cpu.pc ? [] : Number(value)))),
    framePointer: optional(frame.registers.get(core.cpu.framePointer ?? '')),
    canary: optional(threadData && walk.word(threadData + CANARY_OFFSET)),
    pointers: codePointersOf(core),
    word: (address) => words[(address - first) / 8] ?? Number.NaN,
    holders: (value) => holders.get(value) ?? [],
    isCode: (value) => value > 4096 && value < 2 ** 47 && walk.isCode(BigInt(value) - 1n),
  };
}
