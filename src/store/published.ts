/** Files that lie beside a hosted page, and that a link names. */
import { byteSize } from '../bytes/notation';
import { Refusal } from '../bytes/refusal';
import { printable } from '../bytes/text';
import type { Input } from '../worker/protocol';

/** From a server without Range requests, a file up to this size is fetched whole. */
const MAX_WHOLE = 64_000_000;

function ownUrl(path: string): URL {
  if (!/^https?:$/.test(location.protocol))
    throw new Refusal('A page that is not hosted cannot fetch files. Drop the file here instead.');
  const url = URL.canParse(path, location.href) ? new URL(path, location.href) : undefined;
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

async function whole(response: Response, name: string): Promise<File> {
  const stated = Number(response.headers.get('Content-Length'));
  const reader = response.body?.getReader();
  const parts: Uint8Array<ArrayBuffer>[] = [];
  for (let size = 0; Math.max(size, stated) <= MAX_WHOLE; size += parts.at(-1)?.length ?? 0) {
    const { value } = (await reader?.read()) ?? {};
    if (!value) return new File(parts, name);
    parts.push(value);
  }
  throw new Refusal(
    `This server does not answer Range requests, and without them a file can have at most ${byteSize(MAX_WHOLE)}. Download it, and drop it here.`,
  );
}

/** Asks for its first byte, which tells its size and whether it can be read in parts. */
export async function publishedFile(path: string): Promise<Input> {
  const url = ownUrl(path);
  const aborter = new AbortController();
  try {
    const response = await fetch(url, { headers: { Range: 'bytes=0-0' }, cache: 'no-store', signal: aborter.signal });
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
