/** XZ Embedded, from the xz-decompress package. Its own wrapper is not used, as that is an asynchronous stream. */
import type { ByteSource } from '../source';
import { startWasm } from '../wasm';
import { CORRUPT, CUT_OFF } from './chunks';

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

/** The decoder goes on from one stream to the next, and takes an empty input for the end. */
export function* unxz(packed: ByteSource): Generator<Uint8Array, void> {
  const xz = startWasm<Xz>('xz');
  if (!xz) throw new RangeError('cannot be unpacked without WebAssembly');
  const context = xz.create_context();
  const words = (): Uint32Array => new Uint32Array(xz.memory.buffer, context, 6);
  const word = (index: number): number => words()[index] ?? 0;
  for (let at = 0, isLast = false; !isLast; at += word(BUFFER_SIZE)) {
    isLast = at >= packed.size;
    const chunk = packed.read(at, word(BUFFER_SIZE));
    new Uint8Array(xz.memory.buffer).set(chunk, word(INPUT));
    xz.supply_input(context, chunk.length);
    for (let isFull = true; isFull || word(INPUT_USED) < chunk.length; ) {
      const status = xz.get_next_output(context);
      yield new Uint8Array(xz.memory.buffer, word(OUTPUT), word(OUTPUT_MADE));
      isFull = word(OUTPUT_MADE) === word(BUFFER_SIZE);
      words()[OUTPUT_MADE] = 0;
      if (status === XZ_STREAM_END) return;
      if (status !== XZ_OK)
        throw new RangeError(isLast ? CUT_OFF : (FAILURES.get(status) ?? `${CORRUPT}, so its last bytes may be wrong`));
    }
  }
  throw new RangeError(CUT_OFF);
}
