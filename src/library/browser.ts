import wasmUrls from 'virtual:wasm-urls';
import { gunzipSync } from 'fflate';
import { bytesOfDataUrl } from '../bytes/packed-asset';
import { Refusal } from '../bytes/refusal';
import { loadWasmWith } from '../bytes/wasm';
import { openNamed } from '../engine';
import type { OpenFile } from '../engine/open-file';
import { blobSpill } from '../worker/files/blob-spill';
import { canReadBlobs } from '../worker/files/blobs';
import { localFile } from '../worker/files/local-file';
import { memorySpill } from '../worker/files/passed-file';
import { paced } from '../worker/pacing';
import type { Input, OpenCore } from './api';
import { inMemory, openedCore } from './opened-core';

loadWasmWith((name) => gunzipSync(bytesOfDataUrl(wasmUrls[name])));

/** Only a worker can read a blob a part at a time. */
async function fileOf(input: Input, name: string): Promise<OpenFile> {
  if (typeof input === 'string')
    throw new Refusal(`${input}: A browser cannot open a path. Give a File, a Blob or bytes.`);
  if (!(input instanceof Blob) || !canReadBlobs()) return inMemory(input, name);
  return localFile(input instanceof File ? input : new File([input], name));
}

export const openCore: OpenCore = async (input, { exe = [], as, member, sysroot, debuginfod } = {}) => {
  if (sysroot !== undefined || debuginfod !== undefined)
    throw new Refusal('`sysroot` and `debuginfod` are for Node. In a browser, give an image or a debug file in `exe`.');
  const host = { spill: canReadBlobs() ? blobSpill() : memorySpill(), maxLooks: Number.POSITIVE_INFINITY };
  const companions = await Promise.all([exe].flat().map((each, index) => fileOf(each, `exe[${index}]`)));
  const work = openNamed(host, await fileOf(input, 'core'), companions, { as, member });
  return openedCore((await paced(work, host.spill, () => undefined)).core, () => undefined);
};
