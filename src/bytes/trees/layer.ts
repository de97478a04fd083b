/** One archive of a package or an image. It is listed in one pass, and only the files that are wanted are kept. */
import type { Progress } from '../archives';
import { type Item, mostUnpacked } from '../archives/entry';
import { finished } from '../lazy';
import { Refusal } from '../refusal';
import { type ByteSource, memorySource, streamOf } from '../source';
import { compressionOf } from '../unpack';
import { CUT_OFF } from '../unpack/chunks';
import { forwardSource } from '../unpack/forward';
import { type Spill, SpilledFile } from '../unpack/spill';

export interface Layer {
  /** It begins a sentence. */
  readonly name: string;
  readonly packed: ByteSource;
  /** Reads only forwards. */
  list(content: ByteSource): Iterable<Item>;
}

export interface Listed extends Pick<Item, 'kind' | 'path' | 'target'> {
  readonly size: number;
  /** What the caller made of its first bytes. */
  readonly tag?: string;
  /** The first read of one that was not kept takes another pass, which serves all that have been opened by then. */
  open(): ByteSource;
}

export interface Sieve {
  tagOf(head: Uint8Array): string | undefined;
  /** Whether to keep a file as it goes by. */
  isLikely(path: string, tag: string | undefined): boolean;
}

const HEAD_SIZE = 1 << 13;

export class LayerReader {
  /** Sentences on why the listing, or a file, is not whole. */
  readonly damage = new Set<string>();
  /** These two go by an item's place in the layer. */
  private readonly kept = new Map<number, ByteSource>();
  private readonly awaited = new Set<number>();
  private reached = 0;
  private made = 0;

  constructor(
    private readonly layer: Layer,
    private readonly spill: Spill,
  ) {}

  private *counted(chunks: Iterable<Uint8Array>): Generator<Uint8Array, void> {
    this.made = 0;
    for (const chunk of chunks) {
      this.made += chunk.length;
      if (this.made > mostUnpacked(this.layer.packed.size))
        throw new RangeError('unpacks to far more than real data does');
      yield chunk;
    }
  }

  private *items(): Generator<Item> {
    const { packed, list } = this.layer;
    const read = (offset: number, length: number): Uint8Array => {
      this.reached = offset;
      return packed.read(offset, length);
    };
    const unpack = compressionOf(packed)?.unpack;
    const chunks = unpack && this.counted(unpack({ size: packed.size, read }));
    yield* list(chunks ? forwardSource(chunks) : { size: packed.size, read });
    // The checksum comes last.
    while (chunks && !chunks.next().done);
  }

  private *copied(source: ByteSource): Generator<Progress, ByteSource> {
    if (source.size > mostUnpacked(this.layer.packed.size)) throw new RangeError('states a size that it cannot hold');
    const file = new SpilledFile(this.spill);
    for (const chunk of streamOf(source, 0, source.size)) {
      if (chunk.length === 0) throw new RangeError(CUT_OFF);
      file.write(chunk);
      yield this.progress();
    }
    return file.finish();
  }

  private progress(): Progress {
    return { name: this.layer.name, fraction: this.reached / this.layer.packed.size, made: this.made };
  }

  private note(error: unknown): void {
    if (error instanceof Refusal) this.damage.add(`${this.layer.name}: ${error.message}`);
    else if (error instanceof RangeError || error instanceof WebAssembly.RuntimeError)
      this.damage.add(`${this.layer.name} ${error instanceof RangeError ? error.message : 'is corrupt'}.`);
    else throw error;
  }

  private unpackAwaited(): void {
    let index = -1;
    try {
      for (const { source } of this.items()) {
        if (this.awaited.delete(++index)) this.kept.set(index, finished(this.copied(source)));
        if (this.awaited.size === 0) break;
      }
    } catch (error) {
      this.note(error);
    }
    this.awaited.clear();
  }

  private open(index: number, size: number): ByteSource {
    const kept = this.kept.get(index);
    if (kept) return kept;
    this.awaited.add(index);
    const read = (offset: number, length: number): Uint8Array => {
      if (this.awaited.has(index)) this.unpackAwaited();
      return (this.kept.get(index) ?? memorySource(new Uint8Array(0))).read(offset, length);
    };
    return { size, read };
  }

  *list(sieve: Sieve): Generator<Progress, Listed[]> {
    const listed: Listed[] = [];
    const isInPlace = !compressionOf(this.layer.packed);
    try {
      for (const { kind, path, target, source, damage } of this.items()) {
        const [index, { size }] = [listed.length, source];
        if (damage) this.damage.add(damage);
        const tag = size > 0 ? sieve.tagOf(source.read(0, HEAD_SIZE)) : undefined;
        if (isInPlace) this.kept.set(index, source);
        else if (kind === 'file' && sieve.isLikely(path, tag)) this.kept.set(index, yield* this.copied(source));
        listed.push({ kind, path, target, size, tag, open: () => this.open(index, size) });
        yield this.progress();
      }
    } catch (error) {
      this.note(error);
    }
    return listed;
  }
}
