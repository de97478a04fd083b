/** A register's content in any frame, by its DWARF number. */
import { attached } from '../bytes/lazy';
import type { Core, Thread } from '../model/core';
import type { Register } from '../model/cpu';
import { type RegisterContent, Unavailable } from '../model/debug-info';
import { type FrameState, wasInterrupted } from '../model/frames';
import type { CallFrameRow, RegisterRule } from '../model/unwind-rules';
import { callFrameOf } from '../unwind/by-table';
import { stateOf } from '../unwind/states';
import { walkOf } from '../unwind/walk';
import { floatContent } from './float-registers';

const MAX_CALLEES = 1000;

const savedByName = attached(
  (thread: Thread) => new Map(thread.registers().map((each): [string, Register] => [each.name, each])),
);

/** Of a register that was saved in halves, the rule for the one that comes first in memory. */
function ruleFor({ rules }: CallFrameRow, numbers: readonly number[]): RegisterRule {
  const given = numbers.flatMap((number) => rules.get(number) ?? []);
  const offset = (rule: RegisterRule): number => (rule.kind === 'at-offset' ? Number(rule.offset) : 0);
  return given.sort((a, b) => offset(a) - offset(b))[0] ?? { kind: 'same' };
}

/** A callee that has no table may have moved sp, and changed what it had saved. */
function isGuessed({ cpu }: Core, { isSpApproximate, trust }: FrameState, name: string): boolean {
  return Boolean(isSpApproximate) && (name === cpu.sp || (trust === 'link-register' && name !== cpu.framePointer));
}

/** @param outlastsCall Set when a register that calls may change is known not to have been changed by this one. */
export function registerAt(
  core: Core,
  thread: Thread,
  depth: number,
  given: number,
  outlastsCall: boolean,
): RegisterContent {
  const [walk, { numbered, preserved, floats, renumbered } = {}] = [walkOf(core), core.cpu.frames];
  const number = renumbered?.(given) ?? given;
  const float = floats?.get(number);
  const name = float?.name ?? numbered?.[number];
  if (!name) throw new Unavailable('not-in-core', `register ${number} is not in the core`);
  const savedSize = float ? (float.savedSize ?? 8) : Number(walk.wordSize);
  const isPreserved = float?.isPreserved ?? preserved?.includes(name);
  const content = (bits: bigint, size: number): RegisterContent =>
    float ? floatContent(core, float, { bits, size }) : { name, bits, size };

  const heldIn = ({ registers, trust }: FrameState): RegisterContent | undefined => {
    const general = float ? undefined : registers.get(name);
    if (general !== undefined) return content(general, Number(walk.wordSize));
    const names = trust === 'context' ? [...(float?.within?.names ?? []), name] : [];
    const saved = names.map((each) => savedByName(thread).get(each)).find(Boolean);
    return saved && content(saved.value, saved.size);
  };

  for (let at = depth; at > depth - MAX_CALLEES; at--) {
    const state = stateOf(core, thread, { depth: at });
    if (state && isGuessed(core, state, name)) break;
    const held = state && heldIn(state);
    if (held) return held;
    const trampoline = state?.trust === 'signal-frame' ? stateOf(core, thread, { depth: at - 1 }) : undefined;
    const slot = trampoline && walk.os === 'linux' ? float?.inSignalFrame?.(walk, trampoline.sp) : undefined;
    const interrupted = slot && walk.word(slot.address, slot.size);
    if (slot && interrupted !== undefined) return content(interrupted, slot.size);
    if (!state || wasInterrupted(state)) break;
    if (!isPreserved && !outlastsCall) throw new Unavailable('optimized-out', `optimized out: a call changed ${name}`);

    const callee = state.trust === 'cfi' ? stateOf(core, thread, { depth: at - 1 }) : undefined;
    const { row, cfa } = (callee && callFrameOf(core, walk, callee)) ?? {};
    // A callee's window has other registers under the same names.
    if (row?.hasWindow && core.cpu.frames?.hasRegisterWindows && isPreserved) break;
    const rule = row && ruleFor(row, float?.savedAs ?? [number]);
    if (rule?.kind === 'same') continue;
    if (rule?.kind === 'undefined') throw new Unavailable('optimized-out');
    const bits = rule?.kind === 'at-offset' && cfa !== undefined ? walk.word(cfa + rule.offset, savedSize) : undefined;
    if (bits === undefined) break;
    return content(bits, savedSize);
  }
  throw new Unavailable('not-in-core', `${name} is not known in this frame`);
}
