/** libzstd, from the zstddec package. Its own wrapper is not used, as that starts asynchronously, by a `fetch`. */
import { type ByteSource, readUnsigned } from '../source';
import { startsWithAscii } from '../text';
import { startWasm } from '../wasm';
import { afterSkippableFrames, afterZeros, BAD_CHECKSUM, CORRUPT, CUT_OFF } from './chunks';

interface Zstd {
  readonly memory: WebAssembly.Memory;
  malloc(size: number): number;
  ZSTD_createDCtx(): number;
  ZSTD_decompressStream(context: number, output: number, input: number): number;
}

export const ZSTD_MAGIC = '\x28\xb5\x2f\xfd';
const STEP = 1 << 17;
const SINGLE_SEGMENT = 0x20;
/** A window descriptor for 1 GiB, the most that a 32-bit libzstd takes. */
const LARGEST_WINDOW = 20 << 3;
const DEFAULT_WINDOW_LIMIT = 2 ** 27 + 1;
const CONTEXT_SIZE = 1 << 15;
const FAILURES = new Map([
  [-22, BAD_CHECKSUM],
  [-16, 'needs a window of more than 1 GB: unpack it with `zstd -d --long=31`'],
  [-64, 'needs more memory than there is: unpack it with `zstd -d --long=31`'],
  [-32, 'needs a dictionary'],
]);

/** This build exports no way to raise the limit that `--long` goes beyond, so it is found in the context by its value. */
function allowLongWindows({ memory }: Zstd, context: number): void {
  const words = new Uint32Array(memory.buffer, context, CONTEXT_SIZE / 4);
  words[words.indexOf(DEFAULT_WINDOW_LIMIT)] = 2 ** 30 + 1;
}

/** How much the first frame says that it holds. */
export function zstdContentSize(packed: ByteSource): number {
  const head = packed.read(afterSkippableFrames(packed, 0), 18);
  const flags = head[4] ?? 0;
  const at = 5 + (flags & SINGLE_SEGMENT ? 0 : 1) + ((1 << (flags & 3)) >> 1);
  return flags >> 6 === 3 ? Number(readUnsigned(head.subarray(at, at + 8), true)) : 0;
}

export function* unzstd(packed: ByteSource): Generator<Uint8Array, void> {
  const zstd = startWasm<Zstd>('zstd', { env: { emscripten_notify_memory_growth: () => undefined } });
  if (!zstd) throw new RangeError('cannot be unpacked without WebAssembly');
  const context = zstd.ZSTD_createDCtx();
  const [from, to, buffers] = [zstd.malloc(STEP), zstd.malloc(STEP), zstd.malloc(24)];
  allowLongWindows(zstd, context);
  // A ZSTD_inBuffer and then a ZSTD_outBuffer, each a pointer, a size and a position.
  const fields = (): Uint32Array => new Uint32Array(zstd.memory.buffer, buffers, 6);

  function* frameAt(start: number, wasm: Zstd): Generator<Uint8Array, number> {
    for (let at = start; at < packed.size; at += STEP) {
      const chunk = packed.read(at, STEP);
      const input = new Uint8Array(wasm.memory.buffer, from, STEP);
      input.set(chunk);
      // From a pipe, --long=31 asks for 2 GiB however small the data. Should a match reach that far, it is seen.
      if (at === start && !((chunk[4] ?? 0) & SINGLE_SEGMENT)) input[5] = Math.min(input[5] ?? 0, LARGEST_WINDOW);
      fields().set([from, chunk.length, 0]);
      for (let isFull = true; isFull || fields()[2] !== chunk.length; ) {
        fields().set([to, STEP, 0], 3);
        const status = wasm.ZSTD_decompressStream(context, buffers + 12, buffers);
        if (status < 0) throw new RangeError(FAILURES.get(status) ?? CORRUPT);
        const made = fields()[5] ?? 0;
        isFull = made === STEP;
        yield new Uint8Array(wasm.memory.buffer, to, made);
        if (status === 0) return at + (fields()[2] ?? 0);
      }
    }
    throw new RangeError(CUT_OFF);
  }

  for (
    let at = afterSkippableFrames(packed, 0);
    at < packed.size;
    at = afterSkippableFrames(packed, afterZeros(packed, at))
  ) {
    if (!startsWithAscii(packed.read(at, 4), ZSTD_MAGIC))
      throw new RangeError(packed.size - at < 4 ? CUT_OFF : CORRUPT);
    at = yield* frameAt(at, zstd);
  }
}
