/** XZ Embedded, from the xz-decompress package. Its own wrapper is not used, as that is an asynchronous stream. */
import { sha256 } from '@noble/hashes/sha2.js';
import { hexBytes } from '../notation';
import { type ByteSource, windowOf } from '../source';
import { startWasm } from '../wasm';
import { CORRUPT, CUT_OFF } from './chunks';
import { blockEnd, hasSha256, streamEnd, UNCHECKED_HEADER } from './xz-layout';

interface Xz {
  readonly memory: WebAssembly.Memory;
  create_context(): number;
  supply_input(context: number, length: number): void;
  get_next_output(context: number): number;
}

const [XZ_OK, XZ_STREAM_END] = [0, 1];
const FAILURES = new Map([
  [4, 'has a dictionary of more than 64 MiB: unpack it with `xz -d`'],
  [6, 'uses a filter or a kind of check that is not read: unpack it with `xz -d`'],
]);
/** The words of a context. */
const [BUFFER_SIZE, INPUT, INPUT_USED, OUTPUT, OUTPUT_MADE] = [0, 1, 2, 4, 5];

const corrupt = (): RangeError => new RangeError(`${CORRUPT}, so its last bytes may be wrong`);

/** Gives what a chunk unpacks to, and then whether that was the end. An empty chunk is the end of the input. */
type Decode = (chunk: Uint8Array) => Generator<Uint8Array, boolean>;

function decoder(): { decode: Decode; chunkSize: number } {
  const xz = startWasm<Xz>('xz');
  if (!xz) throw new RangeError('cannot be unpacked without WebAssembly');
  const context = xz.create_context();
  const words = (): Uint32Array => new Uint32Array(xz.memory.buffer, context, 6);
  const word = (index: number): number => words()[index] ?? 0;
  return {
    chunkSize: word(BUFFER_SIZE),
    *decode(chunk) {
      new Uint8Array(xz.memory.buffer).set(chunk, word(INPUT));
      xz.supply_input(context, chunk.length);
      for (let isFull = true; isFull || word(INPUT_USED) < chunk.length; ) {
        const status = xz.get_next_output(context);
        yield new Uint8Array(xz.memory.buffer, word(OUTPUT), word(OUTPUT_MADE));
        isFull = word(OUTPUT_MADE) === word(BUFFER_SIZE);
        words()[OUTPUT_MADE] = 0;
        if (status === XZ_STREAM_END) return true;
        if (status === XZ_OK) continue;
        const failure = chunk.length === 0 ? CUT_OFF : FAILURES.get(status);
        throw failure ? new RangeError(failure) : corrupt();
      }
      return false;
    },
  };
}

/** The decoder goes on from one stream to the next. */
function* plainStreams(packed: ByteSource): Generator<Uint8Array, void> {
  const { decode, chunkSize } = decoder();
  for (let at = 0; at < packed.size; at += chunkSize) if (yield* decode(packed.read(at, chunkSize))) return;
  if (!(yield* decode(new Uint8Array()))) throw new RangeError(CUT_OFF);
}

/** The decoder lacks SHA-256, which RPM uses. So it is given the blocks as those of a stream without checks. */
function* sha256Stream(packed: ByteSource): Generator<Uint8Array, number> {
  const { decode, chunkSize } = decoder();
  yield* decode(UNCHECKED_HEADER);
  let at = UNCHECKED_HEADER.length;
  for (let end = blockEnd(packed, at); end !== undefined; end = blockEnd(packed, at)) {
    const hash = sha256.create();
    for (; at < Math.min(end, packed.size); at += chunkSize)
      for (const made of decode(packed.read(at, Math.min(chunkSize, end - at)))) {
        hash.update(made);
        yield made;
      }
    at = end + sha256.outputLen;
    if (at > packed.size) throw new RangeError(CUT_OFF);
    if (hexBytes(hash.digest()) !== hexBytes(packed.read(end, sha256.outputLen))) throw corrupt();
  }
  const next = streamEnd(packed, at);
  if (next === undefined) throw new RangeError(CUT_OFF);
  return next;
}

export function* unxz(packed: ByteSource): Generator<Uint8Array, void> {
  let rest = packed;
  while (hasSha256(rest)) {
    rest = windowOf(rest, yield* sha256Stream(rest));
    if (rest.size === 0) return;
  }
  yield* plainStreams(rest);
}
