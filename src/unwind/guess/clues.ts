/** What speaks for or against a word being a live return address, and one such word being the next after another. */
import type { Candidate, Survey } from './survey';

export type Note = (clue: string) => void;

/** A function pushes at most six registers, and may pad. Its canary is next beneath them. */
const CANARY_REACH = 9;
const MAX_PUSHED = 6;
const MAX_COPIES_TRIED = 8;
const MANY = 8;

/** Names a size by the first of some bounds that it does not pass. */
function scale(name: string, bounds: readonly number[]): (size: number) => string {
  const names = bounds.map((bound) => `${name} up to ${bound}`);
  const beyond = `${name} beyond ${bounds.at(-1)}`;
  return (size) => names[bounds.findIndex((bound) => size <= bound)] ?? beyond;
}

const FRAME_SIZES = [16, 32, 64, 96, 160, 320, 1024, 4096];
const plainFrame = scale('frame', FRAME_SIZES);
const guardedFrame = scale('guarded frame', FRAME_SIZES);
const innermostFrame = scale('innermost frame', [8, 64, 320]);
const callDistance = scale('call over', [1 << 10, 1 << 13, 1 << 16, 1 << 20]);
const pastImport = scale('callee past import by', [256, 2048]);
const pastPointer = scale('past a function pointer by', [256, 2048]);
const wordsPassed = scale('aligned words passed over', [0, 1, 3, 8]);

const isAligned = (slot: number): boolean => slot % 16 === 8;

function copyClues(survey: Survey, { slot, pc }: Candidate, note: Note): void {
  const sp = (survey.candidates[0]?.slot ?? 0) + 8;
  const copies = survey.holders(pc).filter((holder) => holder !== slot);
  const live = copies.filter((holder) => holder >= sp);
  const isFunctionLike = pc % 16 === 0;
  if (survey.registers.has(pc)) note('copy in a register');
  if (live.length < copies.length) note('copy beneath sp');
  if (live.some((holder) => !isAligned(holder))) note(isFunctionLike ? 'round, with unaligned copy' : 'unaligned copy');
  if (live.length >= MANY) note('many copies');
  else if (live.some(isAligned)) note(isFunctionLike ? 'round, with aligned copy' : 'aligned copy');
}

/** A candidate with what is asked of it for every pair. */
export interface Described extends Candidate {
  readonly isGuarded: boolean;
  /** Where the word beneath it points, if to the like place beneath another candidate. */
  readonly linksTo?: number;
  /** The slots that hold the same pc. */
  readonly copies: readonly number[];
  /** Counts up to this slot: aligned candidates, canaries, and places that a word further down points at. */
  readonly alignedBefore: number;
  /** The lowest place above it that something beneath it points at, other than a frame record. */
  readonly nearestLent: number;
  readonly pushed: readonly number[];
}

function hasCanary({ word, canary }: Survey, slot: number, slots: ReadonlySet<number>): boolean {
  for (let at = slot - 8; at >= slot - 8 * CANARY_REACH && !(isAligned(at) && slots.has(at)); at -= 8)
    if (word(at) === canary) return true;
  return false;
}

const LENT_REACH = 512;

export function described(survey: Survey): Described[] {
  const { candidates, word, holders, framePointer, registers } = survey;
  const slots = new Set(candidates.filter(({ pc }) => pc % 16 !== 0).map(({ slot }) => slot));
  const all = new Set(candidates.map(({ slot }) => slot));
  const sp = (candidates[0]?.slot ?? 0) + 8;
  let alignedBefore = 0;
  return candidates.map((candidate, index) => {
    const { slot, pc, module, role, followsCall, nextByTable } = candidate;
    const link = (index === 0 ? (framePointer ?? 0) : word(slot - 8)) + 8;
    let nearestLent = slot + 8;
    const isLent = (at: number): boolean =>
      !all.has(at + 8) && (registers.has(at) || holders(at).some((holder) => holder >= sp && holder < slot));
    while (nearestLent < slot + LENT_REACH && !isLent(nearestLent)) nearestLent += 8;
    if (isAligned(slot) && slots.has(slot)) alignedBefore++;
    const pushed: number[] = [];
    for (let at = slot - 8; at >= slot - 8 * MAX_PUSHED && !slots.has(at); at -= 8)
      if (word(at) > 2 ** 20 && word(at) < 2 ** 47) pushed.push(word(at));
    return {
      slot,
      pc,
      module,
      role,
      followsCall,
      nextByTable,
      isGuarded: hasCanary(survey, slot, slots),
      linksTo: link > slot && all.has(link) ? link : undefined,
      copies: holders(pc)
        .filter((holder) => holder !== slot)
        .slice(-MAX_COPIES_TRIED),
      alignedBefore,
      nearestLent: nearestLent < slot + LENT_REACH ? nearestLent : Number.POSITIVE_INFINITY,
      pushed,
    };
  });
}

function chainOf(all: readonly Described[]): Set<number> {
  const chain = new Set<number>();
  let next = all[0]?.linksTo;
  for (const { slot, linksTo } of all) {
    if (slot !== next) continue;
    chain.add(slot);
    next = linksTo;
  }
  return chain;
}

/** For each candidate, its own clues. */
export function wordClues(survey: Survey, all: readonly Described[]): string[][] {
  const { word, holders, isCode, pointers, canary, registers } = survey;
  const chain = chainOf(all);
  const sp = (all[0]?.slot ?? 0) + 8;
  return all.map((candidate) => {
    const { slot, pc, role, linksTo, followsCall, pushed } = candidate;
    const clues = ['any word', `in ${role}`];
    const note: Note = (clue) => clues.push(clue);
    const [beneath, above] = [word(slot - 8), word(slot + 8)];
    const isPointedAt = (at: number, from = at): boolean =>
      registers.has(at) || holders(at).some((holder) => holder >= sp && holder < from);
    if (followsCall) note('follows a call');
    if (!isAligned(slot)) note('unaligned');
    if (pc % 16 === 0) note('round');
    const pastStart = pc - pointers.nearest(pc);
    note(pastStart > 0 ? pastPointer(pastStart) : pc % 16 === 0 ? 'round, and held in data' : 'held in data');
    if (pc % 16 === 0 && !isAligned(slot)) note('round and unaligned');
    copyClues(survey, candidate, note);
    if (isCode(beneath)) note('code beneath');
    if (isCode(above)) note('code above');
    if (candidate.isGuarded) note('canary beneath');
    if (pushed.length > 2) note('pushed several pointers');
    if (pushed.length === 0) note('pushed no pointer');
    if ([2, 3, 4, 5, 6].some((back) => word(slot - 8 * back) >= 2 ** 47 && word(slot - 8 * back) !== canary))
      note('noise among the pushed');
    if (pushed.some((value) => value > slot && isPointedAt(value, slot - 8 * MAX_PUSHED)))
      note('pushed a pointer in use below');
    if (beneath === 0) note('zero beneath');
    if (beneath >= 2 ** 47 && beneath !== canary) note('noise beneath');
    if (above === canary) note('canary above');
    if (pushed.some((value) => value < slot && value > sp - 65536)) note('pushed a pointer down the stack');
    if (above < slot && above > sp - 65536) note('pointer down the stack above');
    if (pushed.some((value) => registers.has(value))) note('pushed a live register');
    if (isPointedAt(slot)) note('pointed at');
    if (isPointedAt(slot + 8)) note('word above pointed at');
    if (isPointedAt(slot - 8)) note('word beneath pointed at');
    if (chain.has(slot)) note(chain.size > 2 ? 'on a long chain' : 'on a short chain');
    else if (linksTo !== undefined) note(chain.has(linksTo) ? 'joins the chain' : 'has a link');
    return clues;
  });
}

function moduleClues({ pointers }: Survey, callee: Described, caller: Described, note: Note): void {
  if (callee.module === caller.module) {
    note(callDistance(Math.abs(caller.pc - callee.pc)));
    if (callee.role === 'libc') note('within libc');
    return;
  }
  const imported = caller.module && pointers.heldBy(caller.module, callee.pc);
  if (imported === undefined || imported < (callee.module?.start ?? 0)) note('call to a module not imported');
  else if (pointers.nearest(callee.pc) > imported) note('call to a function not imported');
  else note(pastImport(callee.pc - imported));
  if (caller.role === 'libc' || caller.role === 'linker' || caller.role === 'vdso')
    note(`called back by ${caller.role}`);
  if (callee.role === 'libc' || callee.role === 'linker') note(`call into ${callee.role}`);
}

/** A function's frame has one size wherever it lies, among the living or the dead. */
function shapeClues({ word, isCode }: Survey, callee: Described, caller: Described, note: Note): void {
  const size = caller.slot - callee.slot;
  let [same, other] = [0, 0];
  for (const copy of callee.copies) {
    const next = word(copy + size);
    if (next === caller.pc) same++;
    else if (!Number.isNaN(next) && !isCode(next)) other++;
  }
  if (same > 0) note(same > 3 ? 'pair recurs often' : 'pair recurs');
  if (callee.copies.length > 0 && other > 0)
    note(other === callee.copies.length ? 'size fits no copy' : 'size misfits a copy');
}

/** The clues that `caller` is the return address of the very function that `callee` returns to. */
export function pairClues(survey: Survey, callee: Described, caller: Described, isFirst: boolean, note: Note): void {
  const size = caller.slot - callee.slot;
  const isInnermost = isFirst && survey.startsInterrupted;
  note((isInnermost ? innermostFrame : caller.isGuarded ? guardedFrame : plainFrame)(size));
  note(wordsPassed(caller.alignedBefore - callee.alignedBefore - 1));
  if (!isAligned(caller.slot) && !isInnermost)
    note(isAligned(callee.slot) ? 'unaligned calls aligned' : 'unaligned calls unaligned');
  if (!isAligned(caller.slot) && callee.module !== caller.module) note('unaligned call to another module');
  if (callee.nextByTable !== undefined) note(callee.nextByTable === caller.slot ? 'table agrees' : 'table disagrees');
  if (callee.linksTo !== undefined)
    note(
      callee.linksTo === caller.slot
        ? 'link agrees'
        : callee.linksTo < caller.slot
          ? 'link ends sooner'
          : 'link passes over',
    );
  if (callee.nearestLent < caller.slot) note(caller.isGuarded ? 'guarded frame lends a local' : 'frame lends a local');
  else if (caller.isGuarded && size < LENT_REACH) note('guarded frame lends nothing');
  let shared = 0;
  for (const value of callee.pushed) if (caller.pushed.includes(value)) shared++;
  if (shared > 0) note(shared > 1 ? 'both pushed several values' : 'both pushed one value');
  if (size > LENT_REACH) {
    // A large frame's function has used every register, and keeps pointers to its locals in them.
    const own = callee.pushed.filter((value) => value > callee.slot && value < caller.slot).length;
    note(
      own > 1
        ? 'large frame, several locals saved'
        : own > 0
          ? 'large frame, a local saved'
          : 'large frame, no local saved',
    );
    if (callee.module === caller.module && Math.abs(caller.pc - callee.pc) < 1 << 20) note('large frame, near call');
  }
  if (caller.pushed.some((value) => value > callee.slot && value < caller.slot))
    note('pushed a pointer into its own frame');
  if (callee.pushed.some((value) => value > callee.slot && value < caller.slot))
    note(caller.isGuarded ? 'callee saved a pointer into guarded frame' : 'callee saved a pointer into frame');
  if (callee.pc === caller.pc) note('calls itself');
  moduleClues(survey, callee, caller, note);
  shapeClues(survey, callee, caller, note);
}

/** The clues that no frame lies beyond this one. */
export function endClues({ end, candidates }: Survey, last: Described, note: Note): void {
  if (end === 'open') return;
  if (last.role === 'libc') note('ends in libc');
  if (last.slot === candidates.at(-1)?.slot) note('ends at the last word');
}
