/** Runs a search over a stream of chunks. Where a chunk or a region ends makes no difference to what is found. */
import { concatenated } from '../../bytes/source';
import type { Hit } from '../../model/search';
import type { Finder } from './finder';
import type { SearchPlan, Stretch } from './plan';
import { finderFor } from './query';

/** Yields a part of the file in order. A chunk need last only until the next is asked for. */
export type ChunkReader = (offset: number, size: number) => AsyncIterable<Uint8Array> | Iterable<Uint8Array>;

export interface Batch {
  readonly hits: readonly Hit[];
  /** How many bytes have been searched so far. */
  readonly searched: number;
}

/** Reading on through a gap this small is quicker than starting another read. */
const MAX_GAP = 1 << 18;
/** Every byte can be a hit, so this also bounds a batch. */
const STEP = 1 << 18;

class Scanner {
  hits: Hit[] = [];
  /** The last bytes seen, which lie just before `end`. */
  private tail: Uint8Array = new Uint8Array(0);
  private end = 0n;
  /** The first position at which a match has not been looked for. */
  private next = 0n;

  constructor(private readonly finder: Finder) {}

  feed(position: bigint, chunk: Uint8Array): void {
    if (position !== this.end) this.restartAt(position);
    const { reach } = this.finder;
    // Only the seam is copied. The rest of the chunk is searched where it lies.
    const seam = concatenated([this.tail, chunk.subarray(0, 2 * reach)]);
    this.search(seam, position - BigInt(this.tail.length), seam.length - reach);
    const isLong = chunk.length > 2 * reach;
    if (isLong) this.search(chunk, position, chunk.length - reach);
    this.tail = new Uint8Array((isLong ? chunk : seam).subarray(-2 * reach));
    this.end = position + BigInt(chunk.length);
  }

  restartAt(position: bigint): void {
    this.search(this.tail, this.end - BigInt(this.tail.length), this.tail.length);
    [this.tail, this.next, this.end] = [new Uint8Array(0), position, position];
  }

  private search(bytes: Uint8Array, origin: bigint, to: number): void {
    const from = Number(this.next - origin);
    if (from >= to) return;
    const report = (at: number, length: number): unknown => this.hits.push({ position: origin + BigInt(at), length });
    this.next = origin + BigInt(Math.max(to, this.finder.find(bytes, { from, to, origin }, report)));
  }
}

/** Stretches that one read can serve. */
function grouped(stretches: readonly Stretch[]): Stretch[][] {
  const groups: Stretch[][] = [];
  for (const stretch of stretches) {
    const last = groups.at(-1)?.at(-1);
    const gap = (stretch.offset ?? Number.NaN) - (last?.offset ?? Number.NaN) - (last?.size ?? 0);
    if (gap >= 0 && gap <= MAX_GAP) groups.at(-1)?.push(stretch);
    else groups.push([stretch]);
  }
  return groups;
}

function* zeros(size: number): Generator<Uint8Array> {
  const chunk = new Uint8Array(Math.min(size, 4 * STEP));
  for (let left = size; left > 0; left -= chunk.length) yield chunk.subarray(0, left);
}

/** Yields after each chunk, or sooner when hits are many. */
export async function* scan({ query, machine, stretches }: SearchPlan, read: ChunkReader): AsyncGenerator<Batch, void> {
  const scanner = new Scanner(finderFor(query, machine));
  let searched = 0;
  const batch = (): Batch => ({ hits: scanner.hits.splice(0), searched });

  for (const group of grouped(stretches)) {
    const [first, last] = [group[0], group.at(-1)] as [Stretch, Stretch];
    let [at, index] = [first.offset ?? 0, 0];
    for await (const chunk of first.offset === undefined
      ? zeros(first.size)
      : read(at, (last.offset ?? 0) + last.size - at)) {
      for (let stretch = group[index]; stretch; stretch = group[++index]) {
        const { position, offset = 0, size } = stretch;
        const end = Math.min(offset + size, at + chunk.length);
        for (let start = Math.max(offset, at); start < end; start += STEP) {
          const part = chunk.subarray(start - at, Math.min(end, start + STEP) - at);
          scanner.feed(position + BigInt(start - offset), part);
          searched += part.length;
          if (scanner.hits.length >= STEP / 16) yield batch();
        }
        if (end < offset + size) break;
      }
      at += chunk.length;
      yield batch();
    }
  }
  scanner.restartAt(0n);
  yield batch();
}
