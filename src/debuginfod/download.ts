/** One request. It follows no redirect, since the user has allowed one server and no other. */

import { byteSize } from '../bytes/notation';
import { MAX_SOURCE_SIZE } from '../bytes/text-file';
import { type Failure, type Request, routeOf, serverName } from './protocol';

export interface Limits {
  /** How long the server may be quiet. */
  readonly stallSeconds: number;
  readonly maxSize: number;
}

export const DEFAULT_LIMITS: Limits = { stallSeconds: 30, maxSize: 8e9 };

function requestTo(address: string, signal: AbortSignal): Promise<Response> {
  const url = new URL(address);
  const login = url.username && `Basic ${btoa(decodeURIComponent(`${url.username}:${url.password}`))}`;
  [url.username, url.password] = ['', ''];
  const headers = login ? { Authorization: login } : undefined;
  return fetch(url, {
    signal,
    headers,
    redirect: 'manual',
    credentials: 'omit',
    cache: 'no-store',
    referrerPolicy: 'no-referrer',
  });
}

function refusalIn({ status, type }: Response, host: string): Failure | undefined {
  if (status === 200) return undefined;
  if (status === 404) return { kind: 'missing', reason: `${host} does not have it` };
  const isRedirect = type === 'opaqueredirect' || (status >= 300 && status < 400);
  const what = isRedirect ? 'a redirect, which is not followed' : `status ${status}`;
  return { kind: 'other', reason: `${host} answered with ${what}` };
}

/** `Content-Length` may count compressed bytes, and a page may not be told whether it does. */
function statedSize({ headers, type }: Response): number | undefined {
  const isPlain = type !== 'cors' && !headers.has('Content-Encoding');
  return Number(headers.get('X-DEBUGINFOD-SIZE') ?? (isPlain && headers.get('Content-Length'))) || undefined;
}

/** Gives why it failed, if it did. What `write` throws is passed on. */
export async function download(
  server: string,
  request: Request,
  limits: Limits,
  write: (bytes: Uint8Array<ArrayBuffer>, size: number | undefined) => void,
): Promise<Failure | undefined> {
  const [route, host, aborter] = [routeOf(request), serverName(server), new AbortController()];
  if (!route) return { kind: 'other', reason: 'It has no build id that a server could know' };
  const maxSize = request.kind === 'source' ? Math.min(MAX_SOURCE_SIZE, limits.maxSize) : limits.maxSize;
  async function inTime<T>(step: Promise<T>): Promise<T | undefined> {
    const timer = setTimeout(() => aborter.abort(), 1000 * limits.stallSeconds);
    return step.catch(() => undefined).finally(() => clearTimeout(timer));
  }
  const stalled = `${host} sent nothing for ${limits.stallSeconds} s`;

  try {
    const response = await inTime(requestTo(server + route, aborter.signal));
    if (!response)
      return aborter.signal.aborted
        ? { kind: 'stalled', reason: stalled }
        : { kind: 'unreachable', reason: `${host} could not be reached` };
    const [refusal, size, reader] = [refusalIn(response, host), statedSize(response), response.body?.getReader()];
    if (refusal) return refusal;
    for (let received = 0; Math.max(received, size ?? 0) <= maxSize; ) {
      const step = reader && (await inTime(reader.read()));
      if (step?.done && received >= (size ?? 0)) return undefined;
      if (!step?.value)
        return { kind: 'other', reason: aborter.signal.aborted ? stalled : `The reply of ${host} was cut off` };
      received += step.value.length;
      write(step.value, size);
    }
    return { kind: 'other', reason: `It is larger than the limit, ${byteSize(maxSize)}` };
  } finally {
    aborter.abort();
  }
}
