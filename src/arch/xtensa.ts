/** Xtensa with register windows, as in the ESP32. */
import type { Cpu } from '../model/cpu';
import { type FrameState, type Walk, wasInterrupted } from '../model/frames';
import { registerNames } from './slots';

const ADDRESS_REGISTERS = registerNames('a0..a15');
const SAVE_AREA_SIZE = 16n;
/** All of an ESP32's code lies in this quarter of the address space. */
const CODE_QUARTER = 0x4000_0000n;

/** A call puts the size of its window in the top two bits. */
function returnTarget(value: bigint): bigint {
  return value < CODE_QUARTER ? value : CODE_QUARTER | (value % CODE_QUARTER);
}

/** Until a function's first instruction turns the window, the registers are still its caller's. */
function beforeEntry(walk: Walk, frame: FrameState): FrameState | undefined {
  const { pc, sp, registers } = frame;
  if (!wasInterrupted(frame) || (walk.isCode(pc) && walk.functionStart(pc) !== pc)) return undefined;
  const window = ((registers.get('ps') ?? 0n) >> 16n) & 3n;
  const link = registers.get(`a${4n * window}`) ?? 0n;
  if (window === 0n || link >> 30n !== window || !walk.isCode(returnTarget(link))) return undefined;
  return { pc: returnTarget(link), sp, trust: 'link-register', registers: new Map(registers) };
}

/** a0 is the return address, and the caller's a0 to a3 are spilled just beneath sp. */
function chained(walk: Walk, frame: FrameState): FrameState | undefined {
  const early = beforeEntry(walk, frame);
  if (early) return early;
  const pc = returnTarget(frame.registers.get('a0') ?? 0n);
  if (!walk.mayBeCode(pc)) return undefined;
  const registers = new Map<string, bigint>();
  for (const [index, name] of ADDRESS_REGISTERS.slice(0, 4).entries()) {
    const value = walk.word(frame.sp - SAVE_AREA_SIZE + BigInt(4 * index));
    if (value !== undefined) registers.set(name, value);
  }
  const sp = registers.get('a1');
  return sp === undefined ? undefined : { pc, sp, trust: 'frame-pointer', registers };
}

export const xtensa: Cpu = {
  name: 'xtensa',
  title: 'Xtensa',
  pc: 'pc',
  sp: 'a1',
  order: ADDRESS_REGISTERS,
  frames: { numbered: ADDRESS_REGISTERS, returnTarget, chained, isAlwaysChained: true, isChainedByCpu: true },
  elf: { machines: [94], wordSize: 4 },
  saved: {},
};
