import { expose } from 'comlink';
import { gunzipSync } from 'fflate';
import { loadWasmWith } from '../bytes/wasm';
import { createApi } from './api';
import { blobSpill } from './blob-spill';
import type { WorkerApi } from './protocol';
import { runSearch } from './searching';
import { openInput } from './sources';

/** The page's policy lets no request go to a `data:` address, so the single file's are decoded here. */
function download(url: string): Uint8Array<ArrayBuffer> {
  if (url.startsWith('data:')) {
    const text = atob(url.slice(url.indexOf(',') + 1));
    return new Uint8Array(text.length).map((_, index) => text.charCodeAt(index));
  }
  const request = new XMLHttpRequest();
  request.open('GET', url, false);
  request.responseType = 'arraybuffer';
  request.send();
  return new Uint8Array(request.response as ArrayBuffer);
}

const api: WorkerApi = {
  ...createApi(openInput, blobSpill()),
  search: runSearch,
  loadWasmFrom: (urls) => loadWasmWith((name) => gunzipSync(download(urls[name]))),
};

expose(api);
