/** What the engine takes from Node, where the page has ways of its own. */
import { closeSync, openSync, readFileSync, readSync } from 'node:fs';
import { join } from 'node:path';
import { constants, inflateSync } from 'node:zlib';
import { inflateWith } from '../bytes/unpack/zlib-section';
import { loadWasmWith } from '../bytes/wasm';

/** The build keeps each module's data apart: see scripts/wasm-files.ts. */
function fillMemory(path: string, memory: Uint8Array): void {
  const descriptor = openSync(path, 'r');
  for (let at = 0, count = 1; count > 0; at += count) count = readSync(descriptor, memory, at, memory.length - at, at);
  closeSync(descriptor);
}

/** `folder` is the command's, which has the WebAssembly. */
export function takeDecodersFromNode(folder: string): void {
  loadWasmWith(
    (name) => readFileSync(join(folder, `${name}.wasm`)),
    (name, memory) => fillMemory(join(folder, `${name}.data`), memory),
  );
  // One chunk, of which only the pages that are filled cost anything.
  inflateWith((packed, size) =>
    inflateSync(packed, {
      finishFlush: constants.Z_SYNC_FLUSH,
      maxOutputLength: size,
      chunkSize: size + constants.Z_MIN_CHUNK,
    }),
  );
}
