/** What the engine takes from Node, where the page has ways of its own. */
import { closeSync, openSync, readFileSync, readSync } from 'node:fs';
import { join } from 'node:path';
import { constants, inflateSync } from 'node:zlib';
import { inflateWith } from '../bytes/unpack/zlib-section';
import { loadWasmWith, type WasmName } from '../bytes/wasm';
import { listenToScans } from '../model/debug-info';
import { scanProgress } from './scan-progress';

/** The build keeps each module's data apart: see scripts/wasm-files.ts. */
function fillMemory(name: WasmName, memory: Uint8Array): void {
  const descriptor = openSync(join(__dirname, `${name}.data`), 'r');
  for (let at = 0, count = 1; count > 0; at += count) count = readSync(descriptor, memory, at, memory.length - at, at);
  closeSync(descriptor);
}

export function takeFromNode(): void {
  listenToScans(scanProgress(() => process.stderr));
  loadWasmWith((name) => readFileSync(join(__dirname, `${name}.wasm`)), fillMemory);
  // One chunk, of which only the pages that are filled cost anything.
  inflateWith((packed, size) =>
    inflateSync(packed, {
      finishFlush: constants.Z_SYNC_FLUSH,
      maxOutputLength: size,
      chunkSize: size + constants.Z_MIN_CHUNK,
    }),
  );
}
