import { remembered } from '../bytes/lazy';
import { bytesOfDataUrl } from '../bytes/text';

/** The page's policy lets no request go to a `data:` address, so the single file's are decoded here. */
async function download(url: string): Promise<Blob> {
  if (!url.startsWith('data:')) return (await fetch(url)).blob();
  return new Blob([bytesOfDataUrl(url)]);
}

/**
 * This thread is idle while a worker reads the core, and what it unpacks serves every later worker too. They get the
 * bytes, since from `file://` Chromium loses a message that holds a compiled module.
 */
export const decoderAt = remembered(async (url: string): Promise<Uint8Array<ArrayBuffer> | undefined> => {
  try {
    const unpacked = (await download(url)).stream().pipeThrough(new DecompressionStream('gzip'));
    return new Uint8Array(await new Response(unpacked).arrayBuffer());
  } catch {
    return undefined;
  }
});
