/** More than the page cache keeps of one read. */
const STREAM_STEP = 1 << 22;

/** Bytes that are read by offset and never loaded whole. */
export interface ByteSource {
  readonly size: number;
  /** Returns fewer bytes than asked for only at the end of the source. The caller must not change them. */
  read(offset: number, length: number): Uint8Array;
  /** A quicker way through much of it, past any cache. A chunk lasts only until the next is asked for. */
  stream?(offset: number, length: number): Iterable<Uint8Array>;
}

/** A long part of a source, by the quickest way that it has. */
export function* streamOf(source: ByteSource, offset: number, length: number): Generator<Uint8Array, void> {
  if (source.stream) return yield* source.stream(offset, length);
  for (let done = 0; done < length; done += STREAM_STEP)
    yield source.read(offset + done, Math.min(STREAM_STEP, length - done));
}

export function memorySource(bytes: Uint8Array): ByteSource {
  return { size: bytes.length, read: (offset, length) => bytes.subarray(offset, offset + length) };
}

/** How a machine lays out C data. */
export interface Abi {
  readonly littleEndian: boolean;
  readonly wordSize: 2 | 4 | 8;
  /** The most that any member is aligned to: 2 on the m68k, 4 on the i386. */
  readonly maxAlign: number;
}

/** Bytes that remember where they came from, so that all that is decoded from them does too. */
export interface Slice {
  readonly bytes: Uint8Array;
  readonly offset: number;
  readonly abi: Abi;
}

export function sliceOf(source: ByteSource, offset: number, length: number, abi: Abi): Slice {
  return { bytes: source.read(offset, length), offset, abi };
}

export function subSlice({ bytes, offset, abi }: Slice, start: number, length = bytes.length): Slice {
  return { bytes: bytes.subarray(start, start + length), offset: offset + start, abi };
}

export function alignUp(value: number, alignment: number): number {
  return Math.ceil(value / alignment) * alignment;
}

/** An unsigned integer of any width. */
export function readUnsigned(bytes: Uint8Array, littleEndian: boolean): bigint {
  let value = 0n;
  for (let done = 0; done < bytes.length; ) {
    const step = Math.min(6, bytes.length - done);
    let part = 0;
    for (const end = done + step; done < end; done++) {
      part = part * 256 + (bytes[littleEndian ? bytes.length - 1 - done : done] ?? 0);
    }
    value = (value << BigInt(step * 8)) | BigInt(part);
  }
  return value;
}

export function concatenated(parts: readonly Uint8Array[]): Uint8Array {
  if (parts.length === 1 && parts[0]) return parts[0];
  const joined = new Uint8Array(parts.reduce((total, { length }) => total + length, 0));
  let at = 0;
  for (const part of parts) {
    joined.set(part, at);
    at += part.length;
  }
  return joined;
}

/** A part of a source, as a source of its own. */
export function windowOf(source: ByteSource, start: number, length = source.size): ByteSource {
  const size = start < 0 ? 0 : Math.max(0, Math.min(length, source.size - start));
  return {
    size,
    read: (offset, wanted) =>
      offset >= 0 && offset < size && wanted > 0
        ? source.read(start + offset, Math.min(wanted, size - offset))
        : new Uint8Array(0),
  };
}
