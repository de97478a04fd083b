/** XZ Embedded, from the xz-decompress package. Its own wrapper is not used, as that is an asynchronous stream. */
import type { ByteSource } from '../source';
import { startWasm } from '../wasm';
import { chunksOf } from './chunks';

interface Xz {
  readonly memory: WebAssembly.Memory;
  create_context(): number;
  supply_input(context: number, length: number): void;
  get_next_output(context: number): number;
}

const [XZ_OK, XZ_STREAM_END] = [0, 1];
/** The words of a context. */
const [BUFFER_SIZE, INPUT, INPUT_USED, OUTPUT, OUTPUT_MADE] = [0, 1, 2, 4, 5];

export function* unxz(packed: ByteSource): Generator<Uint8Array, void> {
  const xz = startWasm<Xz>('xz');
  if (!xz) throw new RangeError('The xz decoder could not be started.');
  const context = xz.create_context();
  const words = (): Uint32Array => new Uint32Array(xz.memory.buffer, context, 6);
  const word = (index: number): number => words()[index] ?? 0;
  for (const chunk of chunksOf(packed, word(BUFFER_SIZE))) {
    new Uint8Array(xz.memory.buffer).set(chunk, word(INPUT));
    xz.supply_input(context, chunk.length);
    for (let isFull = true; isFull || word(INPUT_USED) < chunk.length; ) {
      const status = xz.get_next_output(context);
      yield new Uint8Array(xz.memory.buffer, word(OUTPUT), word(OUTPUT_MADE)).slice();
      isFull = word(OUTPUT_MADE) === word(BUFFER_SIZE);
      words()[OUTPUT_MADE] = 0;
      if (status === XZ_STREAM_END) return;
      if (status !== XZ_OK) throw new RangeError('Bad xz data.');
    }
  }
}
