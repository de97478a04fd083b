import { expose } from 'comlink';
import { gunzipSync } from 'fflate';
import { bytesOfDataUrl } from '../bytes/text';
import { loadWasmWith, takeWasm } from '../bytes/wasm';
import { createApi } from './api';
import { blobSpill } from './blob-spill';
import type { WorkerApi } from './protocol';
import { runSearch } from './searching';
import { openInput } from './sources';

/** The page's policy lets no request go to a `data:` address, so the single file's are decoded here. */
function download(url: string): Uint8Array<ArrayBuffer> {
  if (url.startsWith('data:')) return bytesOfDataUrl(url);
  const request = new XMLHttpRequest();
  request.open('GET', url, false);
  request.responseType = 'arraybuffer';
  request.send();
  return new Uint8Array(request.response as ArrayBuffer);
}

let compiledByPage: Parameters<WorkerApi['loadWasmFrom']>[1] | undefined;

/** Should this fail, the worker compiles it by itself when it must. */
async function awaitDisassembler(): Promise<void> {
  const module = await compiledByPage?.('capstone').catch(() => undefined);
  if (module) takeWasm('capstone', module);
}

const api: WorkerApi = {
  ...createApi(openInput, blobSpill(), awaitDisassembler),
  search: runSearch,
  loadWasmFrom(urls, compiled) {
    loadWasmWith((name) => gunzipSync(download(urls[name])));
    compiledByPage = compiled;
  },
};

expose(api);
