/** libzstd, from the zstddec package. Its own wrapper is not used, as that starts asynchronously, by a `fetch`. */
import type { ByteSource } from '../source';
import { startWasm } from '../wasm';
import { chunksOf } from './chunks';

interface Zstd {
  readonly memory: WebAssembly.Memory;
  malloc(size: number): number;
  ZSTD_createDCtx(): number;
  ZSTD_decompressStream(context: number, output: number, input: number): number;
}

const STEP = 1 << 17;

export function* unzstd(packed: ByteSource): Generator<Uint8Array, void> {
  const zstd = startWasm<Zstd>('zstd', { env: { emscripten_notify_memory_growth: () => undefined } });
  if (!zstd) throw new RangeError('The zstd decoder could not be started.');
  const context = zstd.ZSTD_createDCtx();
  const [from, to, buffers] = [zstd.malloc(STEP), zstd.malloc(STEP), zstd.malloc(24)];
  // A ZSTD_inBuffer and then a ZSTD_outBuffer, each a pointer, a size and a position.
  const fields = (): Uint32Array => new Uint32Array(zstd.memory.buffer, buffers, 6);
  for (const chunk of chunksOf(packed, STEP)) {
    new Uint8Array(zstd.memory.buffer).set(chunk, from);
    fields().set([from, chunk.length, 0]);
    for (let isFull = true; isFull || fields()[2] !== chunk.length; ) {
      fields().set([to, STEP, 0], 3);
      if (zstd.ZSTD_decompressStream(context, buffers + 12, buffers) < 0) throw new RangeError('Bad zstd data.');
      const made = fields()[5] ?? 0;
      isFull = made === STEP;
      yield new Uint8Array(zstd.memory.buffer, to, made).slice();
    }
  }
}
