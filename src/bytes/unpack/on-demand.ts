import { unlessDamaged } from '../cursor';
import { type ByteSource, concatenated } from '../source';
import type { Unpacker } from './chunks';

const BLOCK_SIZE = 1 << 16;
const MAX_BLOCKS = 1024;

function* blocksOf(chunks: Iterable<Uint8Array>): Generator<Uint8Array, void> {
  let [block, filled] = [new Uint8Array(BLOCK_SIZE), 0];
  for (let rest of chunks) {
    while (rest.length > 0) {
      const part = rest.subarray(0, BLOCK_SIZE - filled);
      block.set(part, filled);
      [filled, rest] = [filled + part.length, rest.subarray(part.length)];
      if (filled < BLOCK_SIZE) continue;
      yield block;
      [block, filled] = [new Uint8Array(BLOCK_SIZE), 0];
    }
  }
  yield block.subarray(0, filled);
}

/**
 * Unpacks only as far as is read, and keeps at most `maxBlocks` of 64 kB. A stream cannot be entered midway, so a
 * block that was dropped is unpacked again from the start. Where the data is corrupt, reads come back short.
 */
export function unpackedOnDemand(
  packed: ByteSource,
  unpack: Unpacker,
  size: number,
  maxBlocks = MAX_BLOCKS,
): ByteSource {
  const kept = new Map<number, Uint8Array>();
  let stream: Iterator<Uint8Array, void> | undefined;
  let next = 0;
  let endsAt = Number.POSITIVE_INFINITY;

  function unpackTo(index: number): Uint8Array | undefined {
    if (!stream || next > index) [stream, next] = [blocksOf(unpack(packed)), 0];
    for (;;) {
      const block = unlessDamaged(() => stream?.next().value);
      if (!block) {
        endsAt = next;
        return undefined;
      }
      if (next++ === index) return block;
      // What is only passed over must not push out what was asked for.
      if (kept.size < maxBlocks) kept.set(next - 1, block);
    }
  }

  function blockAt(index: number): Uint8Array | undefined {
    const block = kept.get(index) ?? (index < endsAt ? unpackTo(index) : undefined);
    kept.delete(index);
    if (kept.size >= maxBlocks) kept.delete(kept.keys().next().value ?? 0);
    if (block) kept.set(index, block);
    return block;
  }

  function read(offset: number, length: number): Uint8Array {
    const end = Math.min(offset + length, size);
    const parts: Uint8Array[] = [];
    for (let at = offset; at >= 0 && at < end; ) {
      const skip = at % BLOCK_SIZE;
      const part = blockAt((at - skip) / BLOCK_SIZE)?.subarray(skip, skip + end - at);
      if (!part?.length) break;
      parts.push(part);
      at += part.length;
    }
    return concatenated(parts);
  }
  return { size, read };
}
