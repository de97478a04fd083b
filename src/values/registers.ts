/** A register's content in any frame, by its DWARF number. */
import { bitsOfFloat } from '../bytes/floats';
import { attached } from '../bytes/lazy';
import type { Core, Thread } from '../model/core';
import type { Register } from '../model/cpu';
import { type RegisterContent, Unavailable } from '../model/debug-info';
import { wasInterrupted } from '../model/frames';
import { callFrameOf } from '../unwind/by-table';
import { stateOf } from '../unwind/states';
import { walkOf } from '../unwind/walk';
import { floatOf } from './floats';

const MAX_CALLEES = 1000;

const savedByName = attached(
  (thread: Thread) => new Map(thread.registers().map((each): [string, Register] => [each.name, each])),
);

function nameOf({ cpu }: Core, number: number): string | undefined {
  const runs = Object.entries(cpu.frames?.floats?.numbered ?? {});
  return cpu.frames?.numbered?.[number] ?? runs.map(([first, names]) => names[number - Number(first)]).find(Boolean);
}

function contentOf(core: Core, name: string, bits: bigint, size: number): RegisterContent {
  const how = core.cpu.frames?.floats?.narrows?.(name);
  const narrowed = (wanted: number): bigint => {
    if (how === 'to-high-bits') return bits >> BigInt((size - wanted) * 8);
    const { number, text } = floatOf(core, bits, size);
    return bitsOfFloat(number ?? Number(text.replace('inf', 'Infinity')), wanted === 4 ? 4 : 8);
  };
  return { name, bits, size, narrowed: how && narrowed };
}

/** @param outlastsCall Set when a register that calls may change is known not to have been changed by this one. */
export function registerAt(
  core: Core,
  thread: Thread,
  depth: number,
  number: number,
  outlastsCall: boolean,
): RegisterContent {
  const [name, walk, { preserved = [], floats } = {}] = [nameOf(core, number), walkOf(core), core.cpu.frames];
  if (!name) throw new Unavailable('not-in-core', `register ${number} is not in the core`);
  const wordSize = Number(walk.wordSize);
  const isPreserved = preserved.includes(name) || floats?.preserved?.includes(name);

  for (let at = depth; at > depth - MAX_CALLEES; at--) {
    const state = stateOf(core, thread, { depth: at });
    const general = state?.registers.get(name);
    if (general !== undefined) return contentOf(core, name, general, wordSize);
    const saved = state?.trust === 'context' ? savedByName(thread).get(name) : undefined;
    if (saved) return contentOf(core, name, saved.value, saved.size);
    if (!state || wasInterrupted(state)) break;
    if (!isPreserved && !outlastsCall) throw new Unavailable('optimized-out', `optimized out: a call changed ${name}`);

    const callee = state.trust === 'cfi' ? stateOf(core, thread, { depth: at - 1 }) : undefined;
    const { row, cfa } = (callee && callFrameOf(core, walk, callee)) ?? {};
    const rule = row && (row.rules.get(number) ?? { kind: 'same' as const });
    if (rule?.kind === 'same') continue;
    if (rule?.kind === 'undefined') throw new Unavailable('optimized-out');
    // Of a vector register, a callee keeps only a double.
    const size = core.cpu.frames?.numbered?.[number] ? wordSize : Math.min(8, savedByName(thread).get(name)?.size ?? 8);
    const bits = rule?.kind === 'at-offset' && cfa !== undefined ? walk.word(cfa + rule.offset, size) : undefined;
    if (bits === undefined) break;
    return contentOf(core, name, bits, size);
  }
  throw new Unavailable('not-in-core', `${name} is not known in this frame`);
}
