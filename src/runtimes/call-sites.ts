/** What the code of a call says: whom it called, and on x86-64 with which constants. */
import { viewOf } from '../bytes/scalars';
import { binaryAt, type Core, readCode } from '../model/core';
import type { Frame } from '../unwind/backtrace';
import { walkOf } from '../unwind/walk';
import { textAt } from './memory';
import type { Call, Ending } from './runtime';

export function callTarget(core: Core, { pc }: Pick<Frame, 'pc'>): bigint | undefined {
  return core.cpu.frames?.callTarget?.(walkOf(core), pc);
}

/** The name of the function that a frame's call went to. */
export function calleeName(core: Core, frame: Pick<Frame, 'pc'>): string | undefined {
  const target = callTarget(core, frame);
  const symbol = target === undefined ? undefined : binaryAt(core, target)?.codeName(target);
  return symbol?.offset === 0n ? symbol.name.replace(/@plt$/, '') : undefined;
}

/** rdi, rsi, rdx, rcx, r8 and r9, as instructions number them. */
const ARGUMENT_REGISTERS = [7, 6, 2, 1, 8, 9];
const [LEA, LOAD] = [0x8d, 0x8b];
const LOOK_BACK = 64;
const JUMPS_REACH = 1 << 15;

interface Move {
  readonly length: number;
  readonly to: number;
  readonly value?: bigint;
  readonly from?: number;
}

/** The instruction that ends at `end`, if it is one of the few that set up a call. */
function moveBefore(code: Uint8Array, end: number, base: bigint): Move | undefined {
  if (end < 7) return undefined;
  const back = (count: number): number => code[end - count] ?? 0;
  const last = BigInt(viewOf(code).getInt32(end - 4, true));
  if ((back(7) & 0xfb) === 0x48 && back(6) === 0x8d && (back(5) & 0xc7) === 5)
    return { length: 7, to: ((back(5) >> 3) & 7) | ((back(7) & 4) << 1), value: base + BigInt(end) + last };
  if ((back(5) & 0xf8) === 0xb8) {
    const isHigh = back(6) === 0x41;
    return { length: isHigh ? 6 : 5, to: (back(5) & 7) + (isHigh ? 8 : 0), value: last };
  }
  if (back(1) < 0xc0) return back(2) === 0xb0 ? { length: 2, to: 0 } : undefined;
  if ((back(3) & 0xfa) === 0x48 && back(2) === 0x89)
    return { length: 3, to: (back(1) & 7) | ((back(3) & 1) << 3), from: ((back(1) >> 3) & 7) | ((back(3) & 4) << 1) };
  return back(2) === 0x31 && back(1) === 0xc0 ? { length: 2, to: 0 } : undefined;
}

/** Where anything that looks like a jump goes, among the code around an address. */
function jumpTargets(core: Core, around: bigint): Set<number> {
  const first = binaryAt(core, around)?.code.start ?? around;
  const start = around - first > JUMPS_REACH ? around - BigInt(JUMPS_REACH) : first;
  const targets = new Set<number>();
  for (let from = start; from < around + BigInt(JUMPS_REACH); ) {
    const code = readCode(core, from, 2 * JUMPS_REACH);
    const [view, shift] = [viewOf(code), Number(from - around)];
    for (let at = 0; at + 5 <= code.length; at++) {
      const byte = code[at] ?? 0;
      if (byte === 0xeb || (byte & 0xf0) === 0x70) targets.add(shift + at + 2 + view.getInt8(at + 1));
      if (byte === 0xe9 || ((byte & 0xf0) === 0x80 && code[at - 1] === 0x0f))
        targets.add(shift + at + 5 + view.getInt32(at + 1, true));
    }
    from = (from + BigInt(code.length) + 4096n) & -4096n;
  }
  return targets;
}

/** The arguments that the instructions just before a frame's call set to constants. */
export function constantArguments(core: Core, { pc }: Pick<Frame, 'pc'>): (bigint | undefined)[] {
  const base = pc - BigInt(LOOK_BACK);
  const code = core.cpu.name === 'x86_64' ? readCode(core, base, LOOK_BACK) : new Uint8Array(0);
  const callLength =
    code.at(-5) === 0xe8 ? 5 : code.at(-6) === 0xff ? 6 : code.at(-2) === 0xff && code.at(-3) !== 0x41 ? 2 : 0;
  if (code.length < LOOK_BACK || callLength === 0) return [];
  // A compiler lets several paths share the tail of a call, and what lies before they join may not have run.
  const joins = jumpTargets(core, base);
  const moves: Move[] = [];
  for (let end = LOOK_BACK - callLength; !joins.has(end); ) {
    const move = moveBefore(code, end, base);
    if (!move) break;
    moves.unshift(move);
    end -= move.length;
  }
  const values = new Map<number | undefined, bigint | undefined>();
  for (const { to, value, from } of moves) values.set(to, value ?? values.get(from));
  return ARGUMENT_REGISTERS.map((register) => values.get(register));
}

/** The constant arguments that a frame's function was called with. None after a tail call, which may change them. */
export function argumentsOf({ core, calls }: Ending, call: Call | undefined): (bigint | undefined)[] {
  const caller = call && calls[calls.indexOf(call) + 1];
  if (!call || !caller || call.frame.place.isInlined) return [];
  const bare = (name = ''): string => name.replace(/\(.*|\.cold$/, '');
  const isIndirect = callTarget(core, caller.frame) === undefined;
  return isIndirect || bare(calleeName(core, caller.frame)) === bare(call.name)
    ? constantArguments(core, caller.frame)
    : [];
}

/** The addresses that some code takes relative to rip, or loads from the GOT. */
export function addressesTakenIn(core: Core, start: bigint, length: number): bigint[] {
  const code = core.cpu.name === 'x86_64' ? readCode(core, start, length) : new Uint8Array(0);
  return [...code.subarray(0, -3).keys()]
    .filter((at) => (code[at - 2] === LEA || code[at - 2] === LOAD) && ((code[at - 1] ?? 0) & 0xc7) === 5)
    .map((at) => {
      const address = start + BigInt(at + 4 + viewOf(code).getInt32(at, true));
      return code[at - 2] === LEA ? address : (core.memory.word(address) ?? 0n);
    });
}

/** Whether the code just before a frame's pc refers to such a text. It tells a function that has lost its name. */
export function mentions(core: Core, { frame: { pc } }: Call, text: RegExp, reach: number): boolean {
  return addressesTakenIn(core, pc - BigInt(reach), reach).some((address) =>
    text.test(textAt(core, address)?.text ?? ''),
  );
}
