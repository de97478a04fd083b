import { binaryAt, type Core } from '../model/core';
import type { FrameState } from '../model/frames';

/** The start-up code makes its one call within this many bytes of the entry point. */
const START_UP_SIZE = 64n;

export function isStartUp(core: Core, { pc }: FrameState): boolean {
  if (core.entry === undefined) return false;
  const entry = core.entry & ~1n;
  const named = binaryAt(core, pc - 1n)?.codeName(pc - 1n);
  return named ? pc - 1n - named.offset === entry : entry <= pc && pc < entry + START_UP_SIZE;
}
