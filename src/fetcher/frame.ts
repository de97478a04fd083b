/** The hosted page may reach no other site. This sandboxed frame may, and never sees the core. */
import { DEFAULT_LIMITS, download } from '../debuginfod/download';
import { routeOf, serverAt, serverName } from '../debuginfod/protocol';
import type { Reply } from '../debuginfod/queue';
import type { Answer, Order } from './messages';

/** A blob can move to disk. */
const BLOB_SIZE = 1 << 23;
const REPORT_SIZE = 1 << 18;

/** A page cannot tell a refusal by CORS from a dead server, but it may make a request whose answer it cannot read. */
async function isThere({ server, request }: Order): Promise<boolean> {
  const aborter = new AbortController();
  const timer = setTimeout(() => aborter.abort(), 1000 * DEFAULT_LIMITS.stallSeconds);
  // Such a request would follow a redirect, which the browser allows no way to forbid. The frame's policy does.
  const options = { mode: 'no-cors', credentials: 'omit', cache: 'no-store', referrerPolicy: 'no-referrer' } as const;
  const response = await fetch(server + routeOf(request), { ...options, signal: aborter.signal }).catch(
    () => undefined,
  );
  clearTimeout(timer);
  aborter.abort();
  return response !== undefined;
}

async function fetched(order: Order, onBytes: (count: number) => void): Promise<Reply<Blob>> {
  const [blobs, parts]: [Blob[], Uint8Array<ArrayBuffer>[]] = [[], []];
  let [size, reported] = [0, 0];
  const failure = await download(order.server, order.request, DEFAULT_LIMITS, (bytes) => {
    parts.push(bytes);
    size += bytes.length;
    if (size > (blobs.length + 1) * BLOB_SIZE) blobs.push(new Blob(parts.splice(0)));
    if (size - reported < REPORT_SIZE) return;
    onBytes(size - reported);
    reported = size;
  });
  onBytes(size - reported);
  if (!failure) return { file: new Blob([...blobs, ...parts]) };
  if (failure.kind !== 'unreachable' || !(await isThere(order))) return failure;
  return { kind: 'cors', reason: `${serverName(order.server)} sends no CORS headers, so a page may not read from it` };
}

let allowed: string | undefined;

/** Policies add up, so from the first order on, this frame can reach that server alone. */
function allowOnly(server: string): void {
  allowed = server;
  const content = `connect-src ${new URL(server).origin}`;
  // A policy has no way to name an IPv6 address.
  if (!content.includes('['))
    document.head.append(
      Object.assign(document.createElement('meta'), { httpEquiv: 'Content-Security-Policy', content }),
    );
}

// Outside a sandbox it would act with this site's origin, for whoever embedded it.
if (origin === 'null') {
  addEventListener('message', async ({ data, source, ports: [port] }: MessageEvent<Order>) => {
    if (source !== parent || !port) return;
    const [server, answer] = [serverAt(data.server), (message: Answer): void => port.postMessage(message)];
    if (!allowed) allowOnly(server);
    answer(
      await fetched({ ...data, server }, answer).catch(
        (): Answer => ({
          kind: 'other',
          reason: 'The browser has no room for it',
        }),
      ),
    );
  });
  parent.postMessage('ready', '*');
}
