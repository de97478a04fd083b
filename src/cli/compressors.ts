/** Each block becomes a member or a frame of its own, with a checksum. Any reader of the format takes them as one stream. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import xxhash from 'xxhash-wasm';

type Compressor = (block: Uint8Array) => Uint8Array;

const BLOCK_SIZE = 1 << 23;
const ZSTD_LEVEL = 3;
const [DESCRIPTOR_AT, HAS_CHECKSUM] = [4, 4];

/** libzstd, from @bokuweb/zstd-wasm, whose own wrapper cannot be bundled. These are the names that its version has. */
interface Zstd {
  readonly f: WebAssembly.Memory;
  g(): void;
  h(code: number): number;
  i(size: number): number;
  m(to: number, room: number, from: number, size: number, level: number): number;
  s(size: number): number;
}

async function zstdCompressor(): Promise<Compressor> {
  const fail = (): never => {
    throw new Error('zstd stopped');
  };
  const grow = (size: number): boolean => memory.grow(Math.ceil((size - memory.buffer.byteLength) / 65536)) > 0;
  const code = readFileSync(join(__dirname, 'zstd-packer.wasm'));
  const { instance } = await WebAssembly.instantiate(code, { a: { a: fail, b: fail, c: fail, d: fail, e: grow } });
  const { f: memory, g: start, h: isError, i: bound, m: compress, s: malloc } = instance.exports as unknown as Zstd;
  start();
  const [from, to] = [malloc(BLOCK_SIZE), malloc(bound(BLOCK_SIZE) + 4)];
  const { h64Raw } = await xxhash();
  return (block) => {
    new Uint8Array(memory.buffer).set(block, from);
    const size = compress(to, bound(BLOCK_SIZE), from, block.length, ZSTD_LEVEL);
    if (isError(size)) fail();
    // This build exports no way to ask for the checksum.
    const frame = Buffer.from(memory.buffer, to, size + 4);
    frame.writeUInt8(frame.readUInt8(DESCRIPTOR_AT) | HAS_CHECKSUM, DESCRIPTOR_AT);
    frame.writeUInt32LE(Number(BigInt.asUintN(32, h64Raw(block))), size);
    return frame;
  };
}

/** By the name of the output. */
export async function compressorFor(path: string): Promise<Compressor> {
  if (/\.(gz|tgz)$/i.test(path)) return (block) => gzipSync(block, { level: 4 });
  return /\.tar$/i.test(path) ? (block) => block : zstdCompressor();
}

export function* compressed(chunks: Iterable<Uint8Array>, compress: Compressor): Generator<Uint8Array> {
  const [block, zeros] = [Buffer.alloc(BLOCK_SIZE), Buffer.alloc(BLOCK_SIZE)];
  let [filled, packedZeros]: [number, Uint8Array?] = [0];
  for (const chunk of chunks)
    for (let at = 0; at < chunk.length; ) {
      const part = chunk.subarray(at, at + BLOCK_SIZE - filled);
      block.set(part, filled);
      [at, filled] = [at + part.length, (filled + part.length) % BLOCK_SIZE];
      if (filled > 0) continue;
      // Most of a large core can be holes.
      const isBlank = block.equals(zeros);
      if (isBlank) packedZeros ??= Buffer.from(compress(zeros));
      yield isBlank && packedZeros ? packedZeros : compress(block);
    }
  if (filled > 0) yield compress(block.subarray(0, filled));
}
