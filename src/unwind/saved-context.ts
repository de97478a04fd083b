/** Finds the signal frame that holds a state's registers, whether or not its handler is still running. */
import type { Extent } from '../bytes/sorted';
import type { Core } from '../model/core';
import type { FrameState, SavedContext } from '../model/frames';
import { walkOf } from './walk';

const CHUNK_SIZE = 1n << 20n;

/** The aligned places in `extent` that hold the low 32 bits of `value`. */
function* placesOf({ memory, abi }: Core, extent: Extent, value: bigint): Generator<bigint> {
  const wanted = new Uint32Array(1);
  new DataView(wanted.buffer).setUint32(0, Number(BigInt.asUintN(32, value)), abi.littleEndian);
  for (const { start, end, state } of memory.runs(extent.start & -4n, extent.end)) {
    for (let from = start; state === 'dumped' && from < end; from += CHUNK_SIZE) {
      const bytes = new Uint8Array(memory.readAvailable(from, Math.min(Number(end - from), Number(CHUNK_SIZE))));
      const words = new Uint32Array(bytes.buffer, 0, bytes.length >> 2);
      for (let at = words.indexOf(wanted[0] ?? 0); at >= 0; at = words.indexOf(wanted[0] ?? 0, at + 1))
        yield from + BigInt(at * 4);
    }
  }
}

const MAX_TRIED = 4096;

/** One place can be read as several kinds of frame, which differ in what lies around the registers. */
export function savedContextsIn(core: Core, extent: Extent, { registers }: FrameState): SavedContext[] {
  const { cpu, abi, os } = core;
  const [kinds = [], sp] = [cpu.frames?.signalFrames?.[os?.name ?? ''], registers.get(cpu.sp)];
  if (kinds.length === 0 || sp === undefined) return [];
  const compared = [cpu.pc, ...(cpu.frames?.numbered ?? [])].filter((name) => name !== 'zero' && registers.has(name));
  const isSame = (saved: SavedContext | undefined): saved is SavedContext =>
    saved?.registers.has(cpu.pc) === true &&
    compared.every((name) => (saved.registers.get(name) ?? registers.get(name)) === registers.get(name));
  const walk = walkOf(core);
  let tried = 0;
  for (const address of placesOf(core, extent, sp)) {
    const found = kinds.map(({ around }) => around?.(walk, address, cpu.sp, abi.littleEndian)).filter(isSame);
    if (found.length > 0 || ++tried > MAX_TRIED) return found;
  }
  return [];
}
