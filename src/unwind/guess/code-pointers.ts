/** The addresses of code that modules hold in their data: GOTs, vtables and tables of callbacks. They begin functions. */
import { lazy } from '../../bytes/lazy';
import { viewOf } from '../../bytes/scalars';
import { lastIndexWhere } from '../../bytes/sorted';
import { type Core, type Module, moduleAt } from '../../model/core';

const MAX_READ_OF_REGION = 8 << 20;
const MAX_READ = 32 << 20;
const PIECE_SIZE = 256 << 10;

/** The 64-bit words from an address, as far as the core holds them. Those too large to be addresses are rounded. */
export function wordsAt({ memory }: Core, address: number, size: number): Float64Array {
  const view = viewOf(memory.readAvailable(BigInt(address), size));
  const words = new Float64Array(Math.floor(view.byteLength / 8));
  for (let index = 0; index < words.length; index++)
    words[index] = view.getUint32(index * 8 + 4, true) * 2 ** 32 + view.getUint32(index * 8, true);
  return words;
}

function atOrBelow(sorted: ArrayLike<number>, address: number): number {
  return lastIndexWhere(sorted.length, (index) => (sorted[index] ?? 0) <= address);
}

function pointersByModule(core: Core): Map<Module, number[]> {
  const { regions } = core.memory;
  const code = regions.filter(({ kind }) => kind === 'code');
  const [starts, ends] = [code.map(({ start }) => Number(start)), code.map(({ end }) => Number(end))];
  let [low, next, end] = [0, 0, 0];
  // Neighbouring words mostly point into one mapping.
  function isCode(word: number): boolean {
    if (word < (starts[0] ?? 0)) return false;
    if (word < low || word >= next) {
      const index = atOrBelow(starts, word);
      [low, next, end] = [starts[index] ?? 0, starts[index + 1] ?? Number.POSITIVE_INFINITY, ends[index] ?? 0];
    }
    return word < end;
  }
  const found = new Map<Module, number[]>();
  let left = MAX_READ;
  for (const { kind, start, dumpedSize, path } of regions) {
    // The bss, which has no path, is where a crash handler keeps its own backtrace.
    const module = kind === 'data' && path ? moduleAt(core.modules, start) : undefined;
    if (!module || module.start === start) continue;
    const pointers = found.get(module) ?? [];
    found.set(module, pointers);
    const size = Math.min(dumpedSize, MAX_READ_OF_REGION, left);
    left -= size;
    for (let at = 0; at < size; at += PIECE_SIZE) {
      for (const word of wordsAt(core, Number(start) + at, Math.min(PIECE_SIZE, size - at)))
        if (isCode(word)) pointers.push(word);
    }
  }
  return found;
}

export class CodePointers {
  private readonly byModule = lazy(
    () => new Map([...pointersByModule(this.core)].map(([module, all]) => [module, Float64Array.from(all).sort()])),
  );
  private readonly starts = new Map<number, number | undefined>();

  constructor(private readonly core: Core) {}

  /** The nearest at or below an address that one module holds. */
  heldBy(module: Module, address: number): number | undefined {
    const pointers = this.byModule().get(module);
    return pointers?.[atOrBelow(pointers, address)];
  }

  /** The nearest at or below an address that any module holds. */
  nearest(address: number): number {
    let nearest = this.starts.get(address);
    if (nearest !== undefined) return nearest;
    nearest = 0;
    for (const module of this.byModule().keys()) nearest = Math.max(nearest, this.heldBy(module, address) ?? 0);
    this.starts.set(address, nearest);
    return nearest;
  }
}

const indexes = new WeakMap<Core, CodePointers>();

export function codePointersOf(core: Core): CodePointers {
  const index = indexes.get(core) ?? new CodePointers(core);
  indexes.set(core, index);
  return index;
}
