import { remembered } from '../bytes/lazy';
import { bytesOfDataUrl, gunzipped } from '../bytes/packed-asset';

/** The page's policy lets no request go to a `data:` address, so the single file's are decoded here. */
async function download(url: string): Promise<Uint8Array<ArrayBuffer>> {
  return url.startsWith('data:') ? bytesOfDataUrl(url) : new Uint8Array(await (await fetch(url)).arrayBuffer());
}

/**
 * This thread is idle while a worker reads the core, and what it unpacks serves every later worker too. They get the
 * bytes, since from `file://` Chromium loses a message that holds a compiled module.
 */
export const unpackedWasm = remembered((url: string) =>
  download(url)
    .then(gunzipped)
    .catch(() => undefined),
);
