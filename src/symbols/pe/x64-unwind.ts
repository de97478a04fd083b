/** `.pdata` and its unwind codes, from Microsoft's "x64 exception handling", turned into rows like DWARF's. */
import { Cursor, unlessDamaged } from '../../bytes/cursor';
import { lastIndexWhere } from '../../bytes/sorted';
import type { RegisterRule, UnwindRule } from '../../model/unwind-rules';
import { DIRECTORY, type PeImage } from './image';

/** DWARF's number for each of Microsoft's. */
const NUMBERS = [0, 2, 1, 3, 7, 6, 4, 5, 8, 9, 10, 11, 12, 13, 14, 15];
const [RSP, RIP] = [7, 16];
const [PUSH, ALLOC_LARGE, ALLOC_SMALL, SET_FRAME, SAVE, SAVE_FAR, PUSH_MACHINE_FRAME] = [0, 1, 2, 3, 4, 5, 10];
/** How many more slots each operation takes. */
const EXTRA_SLOTS = [0, 1, 0, 0, 1, 2, 0, 2, 1, 2, 0];
const CHAINED = 4;
const ENTRY_SIZE = 12;
const MAX_CHAIN = 32;

export interface RuntimeFunction {
  readonly start: number;
  readonly end: number;
  readonly info: number;
}

/** Where things lie, counting from one register. */
interface Layout {
  base: number;
  /** Of the start of the fixed frame, which saves count from, and of what is undone next. */
  frame: number;
  top: number;
  isMachineFrame?: boolean;
  readonly saved: Map<number, number>;
}

/** The last entry that begins at or below an address, and where the next one begins. */
export function functionNear(image: PeImage, address: number): { own?: RuntimeFunction; next?: number } {
  const { rva, size } = image.directory(DIRECTORY.exceptions);
  const count = Math.floor(Math.min(size, image.at(rva).size) / ENTRY_SIZE);
  function entry(index: number): RuntimeFunction | undefined {
    if (index < 0 || index >= count) return undefined;
    const cursor = image.cursorAt(rva + ENTRY_SIZE * index, ENTRY_SIZE);
    return { start: cursor.u32(), end: cursor.u32(), info: cursor.u32() };
  }
  const index = lastIndexWhere(count, (each) => (entry(each)?.start ?? 0) <= address);
  const own = entry(index);
  return { own: own && address < own.end ? own : undefined, next: entry(index + 1)?.start };
}

/** Undoes the part of one prologue that has run. Gives the entry that it is chained to. */
function undo(image: PeImage, info: number, into: number, layout: Layout): number | undefined {
  const cursor = image.cursorAt(info, 4 + 512 + ENTRY_SIZE);
  const [flags, , count, frameByte] = [cursor.u8() >> 3, cursor.u8(), cursor.u8(), cursor.u8()];
  const end = 4 + 2 * count;
  while (cursor.at < end) {
    const [endsAt, byte] = [cursor.u8(), cursor.u8()];
    const [operation, operand] = [byte & 0xf, byte >> 4];
    const slots = operation === ALLOC_LARGE ? 1 + operand : (EXTRA_SLOTS[operation] ?? 0);
    const value = slots === 0 ? 0 : slots === 1 ? 8 * cursor.u16() : cursor.u32();
    if (endsAt > into) continue;
    if (operation === PUSH) layout.saved.set(NUMBERS[operand] ?? 0, layout.top);
    if (operation === SAVE || operation === SAVE_FAR) layout.saved.set(NUMBERS[operand] ?? 0, layout.frame + value);
    if (operation === PUSH_MACHINE_FRAME) layout.isMachineFrame = true;
    if (operation === SET_FRAME) {
      // All that was noted so far counted from the fixed frame, which the frame register now gives.
      const frame = -16 * (frameByte >> 4);
      for (const [register, offset] of layout.saved) layout.saved.set(register, offset - layout.frame + frame);
      Object.assign(layout, { base: NUMBERS[frameByte & 0xf], frame, top: frame });
    }
    layout.top +=
      { [PUSH]: 8, [ALLOC_LARGE]: value, [ALLOC_SMALL]: 8 * operand + 8, [PUSH_MACHINE_FRAME]: 8 * operand }[
        operation
      ] ?? 0;
  }
  return flags & CHAINED ? new Cursor(cursor.bytes, true, end + 2 * (count & 1) + 8).u32() : undefined;
}

/** The codes do not describe an epilogue, so one is known by its instructions: pops, and then a return. */
function epilogue(code: Uint8Array): Layout | undefined {
  const layout: Layout = { base: RSP, frame: 0, top: 0, saved: new Map() };
  for (let at = 0; at < code.length; layout.top += 8) {
    if (code[at] === 0xc3) return layout;
    const high = code[at] === 0x41 ? 8 : 0;
    const opcode = code[at + Number(high > 0)] ?? 0;
    if ((opcode & 0xf8) !== 0x58) return undefined;
    layout.saved.set(NUMBERS[high + (opcode & 7)] ?? 0, layout.top);
    at += high ? 2 : 1;
  }
  return undefined;
}

/** A function with no entry is a leaf, whose return address is at rsp. */
export function x64RuleAt(image: PeImage, address: number): UnwindRule | undefined {
  if (!image.sections.some(({ rva, size, isCode }) => isCode && rva <= address && address < rva + size))
    return undefined;
  return unlessDamaged(() => {
    const { own } = functionNear(image, address);
    const leaving = epilogue(image.at(address).read(0, 32));
    const layout: Layout = leaving ?? { base: RSP, frame: 0, top: 0, saved: new Map() };
    let [info, into] = [leaving ? undefined : own?.info, address - (own?.start ?? 0)];
    for (let links = 0; info !== undefined && links < MAX_CHAIN; links++)
      [info, into] = [undo(image, info, into, layout), Number.POSITIVE_INFINITY];

    const cfa = layout.top + 8;
    const saved = [...layout.saved, [RIP, layout.top], ...(layout.isMachineFrame ? [[RSP, layout.top + 24]] : [])];
    return {
      table: 'cfi',
      cfa: { register: layout.base, offset: BigInt(cfa) },
      rules: new Map(
        saved.map(([register = 0, offset = 0]): [number, RegisterRule] => [
          register,
          { kind: 'at-offset', offset: BigInt(offset - cfa) },
        ]),
      ),
      returnColumn: RIP,
      isSignalFrame: layout.isMachineFrame ?? false,
      hasWindow: false,
      offset: own ? address - own.start : undefined,
    };
  });
}
