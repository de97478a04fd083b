/** Keeps unpacked bytes out of memory. */
import { withPageCache } from '../page-cache';
import type { ByteSource } from '../source';

/** The host's room: a temporary file, or a browser's blobs. */
export interface Spill {
  /** Gives where the bytes now lie. Throws `OutOfRoom`, and then all that it had taken can still be read. */
  append(bytes: Uint8Array): number;
  read(offset: number, length: number): Uint8Array;
  /** Waits for writes that go on in the background, which would otherwise pile up in memory. */
  settled?(): Promise<unknown>;
}

/** Its message ends a sentence that begins with the name of the data. */
export class OutOfRoom extends RangeError {}

const PAGE_SIZE = 1 << 16;
const ZEROS = -1;

function isSame(a: Int32Array, b: Int32Array): boolean {
  for (let index = 0; index < a.length; index++) if (a[index] !== b[index]) return false;
  return true;
}

/** A file that is written once, in order. Pages of zeros, and a page like the one before it, take no room. */
export class SpilledFile {
  /** Where each page lies in the spill. */
  private readonly pages: number[] = [];
  /** Grows with the first page, as most files of an archive are far smaller. */
  private page = new Int32Array(0);
  private previous = new Int32Array(0);
  private filled = 0;

  constructor(private readonly spill: Spill) {}

  get size(): number {
    return this.pages.length * PAGE_SIZE + this.filled;
  }

  write(bytes: Uint8Array): void {
    for (let at = 0; at < bytes.length; ) {
      const part = bytes.subarray(at, at + PAGE_SIZE - this.filled);
      this.makeRoom(this.filled + part.length);
      new Uint8Array(this.page.buffer).set(part, this.filled);
      at += part.length;
      this.filled += part.length;
      if (this.filled === PAGE_SIZE) this.keepPage();
    }
  }

  private makeRoom(size: number): void {
    if (size <= this.page.byteLength) return;
    const larger = new Int32Array(this.size === 0 ? Math.ceil(size / 4) : PAGE_SIZE / 4);
    larger.set(this.page);
    this.page = larger;
  }

  private keepPage(): void {
    const { page, previous, pages } = this;
    const isRepeat = pages.length > 0 && isSame(page, previous);
    pages.push(
      isRepeat ? (pages.at(-1) ?? ZEROS) : page.some(Boolean) ? this.spill.append(new Uint8Array(page.buffer)) : ZEROS,
    );
    [this.page, this.previous, this.filled] = [previous, page, 0];
  }

  /** All that was written. The last page goes to the spill too, if there is room for it. */
  finish(): ByteSource {
    const { pages, spill, size } = this;
    const tail = new Uint8Array(this.page.buffer, 0, this.filled);
    try {
      if (tail.length > 0) pages.push(spill.append(tail));
    } catch (error) {
      if (!(error instanceof OutOfRoom)) throw error;
      return sourceOf(pages, spill, size, tail);
    }
    return sourceOf(pages, spill, size);
  }

  /** The whole pages that have been written. */
  soFar(): ByteSource {
    return sourceOf(this.pages, this.spill, this.size - this.filled);
  }
}

/** A cache for each small file of an archive would soon hold them all. */
const SMALLEST_CACHED = 1 << 14;
const lastSmallFile = new WeakMap<Spill, { readonly source: ByteSource; readonly bytes: Uint8Array }>();

function withSharedCache(source: ByteSource, spill: Spill): ByteSource {
  function read(offset: number, length: number): Uint8Array {
    let last = lastSmallFile.get(spill);
    if (last?.source !== source) {
      last = { source, bytes: source.read(0, source.size) };
      lastSmallFile.set(spill, last);
    }
    return offset < 0 ? new Uint8Array(0) : last.bytes.subarray(offset, offset + Math.max(0, length));
  }
  return { size: source.size, read };
}

function sourceOf(pages: readonly number[], spill: Spill, size: number, tail?: Uint8Array): ByteSource {
  function read(offset: number, length: number): Uint8Array {
    const bytes = new Uint8Array(length);
    for (let done = 0; done < length; ) {
      const [index, skip] = [Math.floor((offset + done) / PAGE_SIZE), (offset + done) % PAGE_SIZE];
      const first = pages[index];
      // Pages that were spilled together are read together.
      let count = 1;
      while (
        first !== undefined &&
        first >= 0 &&
        count * PAGE_SIZE - skip < length - done &&
        pages[index + count] === first + count * PAGE_SIZE
      )
        count++;
      const wanted = Math.min(count * PAGE_SIZE - skip, length - done);
      if (first !== ZEROS)
        bytes.set(
          first === undefined ? (tail?.subarray(skip, skip + wanted) ?? []) : spill.read(first + skip, wanted),
          done,
        );
      done += wanted;
    }
    return bytes;
  }
  return size < SMALLEST_CACHED ? withSharedCache({ size, read }, spill) : withPageCache({ size, read });
}
