import { expose } from 'comlink';
import { gunzipSync } from 'fflate';
import { bytesOfDataUrl } from '../bytes/packed-asset';
import { loadWasmWith } from '../bytes/wasm';
import { listenToScans } from '../model/debug-info';
import { createApi } from './api';
import { blobSpill } from './files/blob-spill';
import { canReadBlobs } from './files/blobs';
import { openInput } from './files/open-input';
import { memorySpill } from './files/passed-file';
import type { WorkerApi } from './protocol';
import { runSearch } from './searching';

/** The page's policy lets no request go to a `data:` address, so the single file's are decoded here. */
function download(url: string): Uint8Array<ArrayBuffer> {
  if (url.startsWith('data:')) return bytesOfDataUrl(url);
  const request = new XMLHttpRequest();
  request.open('GET', url, false);
  request.responseType = 'arraybuffer';
  request.send();
  return new Uint8Array(request.response as ArrayBuffer);
}

let askPage: Parameters<WorkerApi['loadWasmFrom']>[1] | undefined;
let disassembler: Uint8Array<ArrayBuffer> | undefined;

/** Should this fail, the worker fetches it by itself when it must. */
async function awaitDisassembler(): Promise<void> {
  disassembler ??= await askPage?.('capstone').catch(() => undefined);
}

const REPORT_EVERY_MS = 100;

const api: WorkerApi = {
  ...createApi(openInput, canReadBlobs() ? blobSpill() : memorySpill(), awaitDisassembler),
  search: runSearch,
  canReadBlobs,
  reportScansTo(listener) {
    let reportedAt: number | undefined;
    listenToScans((done, total) => {
      const now = performance.now();
      reportedAt ??= now;
      if (done < total && now - reportedAt < REPORT_EVERY_MS) return;
      reportedAt = done < total ? now : undefined;
      listener(done, total);
    });
  },
  loadWasmFrom(urls, fromPage) {
    loadWasmWith((name) => (name === 'capstone' && disassembler) || gunzipSync(download(urls[name])));
    askPage = fromPage;
  },
};

expose(api);
