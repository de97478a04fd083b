/** Files that lie beside a hosted page, and that a link names. */
import { byteSize } from '../bytes/notation';
import { Refusal } from '../bytes/refusal';
import { printable } from '../bytes/text';
import type { Input } from '../worker/files/input';

/** From a server without Range requests, a file up to this size is fetched whole. */
const MAX_WHOLE = 64_000_000;
/** What a file that comes with a Content-Encoding may unpack to. */
const MAX_DECODED = 1e9;
const BLOB_SIZE = 1 << 24;

function parsedUrl(path: string): URL | undefined {
  try {
    return new URL(path, location.href);
  } catch {
    return undefined;
  }
}

function ownUrl(path: string): URL {
  if (!/^https?:$/.test(location.protocol))
    throw new Refusal('A page that is not hosted cannot fetch files. Drop the file here instead.');
  const url = parsedUrl(path);
  if (url?.origin !== location.origin)
    throw new Refusal(
      `It lies on another site. This page fetches files only from ${location.origin}. Download it, and drop it here.`,
    );
  return url;
}

function nameOf({ pathname }: URL): string {
  const name = pathname.slice(pathname.lastIndexOf('/') + 1);
  try {
    return decodeURIComponent(name);
  } catch {
    return name;
  }
}

/** The browser undoes such an encoding itself, and can do so only from the first byte to the last. */
function encodingOf({ headers }: Response): string | undefined {
  return headers.get('Content-Encoding')?.replace(/^identity$/i, '') || undefined;
}

async function whole(response: Response, name: string): Promise<File> {
  const encoding = encodingOf(response);
  const limit = encoding ? MAX_DECODED : MAX_WHOLE;
  const stated = Number(response.headers.get('Content-Length'));
  const reader = response.body?.getReader();
  const blobs: Blob[] = [];
  const parts: Uint8Array<ArrayBuffer>[] = [];
  for (let size = 0; Math.max(size, stated) <= limit; ) {
    const { value } = (await reader?.read().catch(() => brokenOff(encoding))) ?? {};
    if (!value) return new File([...blobs, ...parts], name);
    parts.push(value);
    size += value.length;
    // A blob can move to disk.
    if (size > (blobs.length + 1) * BLOB_SIZE) blobs.push(new Blob(parts.splice(0)));
  }
  const why = encoding
    ? `This server sends it with Content-Encoding: ${printable(encoding)}, and such a file can unpack to`
    : 'This server does not answer Range requests, and without them a file can have';
  throw new Refusal(`${why} at most ${byteSize(limit)}. Download it, and drop it here.`);
}

function brokenOff(encoding: string | undefined): never {
  const or = encoding ? `, or is not the ${printable(encoding)} that its Content-Encoding says` : '';
  throw new Refusal(`The server's answer broke off${or}. Download the file, and drop it here.`);
}

/** A part of an encoded file is of no use, and a browser may fail the request for one. */
async function firstByteOrAll(url: URL, signal: AbortSignal): Promise<Response> {
  const options = { cache: 'no-store', signal } as const;
  const part = await fetch(url, { ...options, headers: { Range: 'bytes=0-0' } }).catch(() => undefined);
  return part && !(part.status === 206 && encodingOf(part)) ? part : fetch(url, options);
}

/** Asks for its first byte, which tells its size and whether it can be read in parts. */
export async function publishedFile(path: string): Promise<Input> {
  const url = ownUrl(path);
  const aborter = new AbortController();
  try {
    const response = await firstByteOrAll(url, aborter.signal);
    const { status, headers } = response;
    // Many hosts answer with a page of their own for whatever they lack.
    if (status === 404 || status === 410 || (response.ok && headers.get('Content-Type')?.startsWith('text/html')))
      throw new Refusal(`This server has no such file: ${printable(url.pathname)}.`);
    if (status === 200) return await whole(response, nameOf(url));
    if (status === 416) return new File([], nameOf(url));
    const size = Number(headers.get('Content-Range')?.split('/')[1]);
    if (status !== 206) throw new Refusal(`The server would not send it: it answered with status ${status}.`);
    if (!Number.isSafeInteger(size)) throw new Refusal('The server does not say how long it is.');
    return {
      name: nameOf(url),
      size,
      url: url.href,
      isPublished: true,
      modified: headers.get('Last-Modified') ?? undefined,
    };
  } catch (error) {
    throw error instanceof Refusal
      ? error
      : new Refusal('The server did not answer, or sent the request on to another site.');
  } finally {
    aborter.abort();
  }
}
