/** Serves the page and the named files, and nothing else, to this machine's user alone. */

import type { IncomingMessage, ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { pipeline } from 'node:stream';

import { messageOf, Refusal } from '../bytes/refusal';
import { RELAY_META, RELAY_ROUTE } from '../debuginfod/protocol';
import { errorCode } from '../node/local-file';
import { GONE, SERVED_FILES_META, type ServedFile } from '../worker/files/served-file';
import type { Offer } from './offers';
import type { Relay } from './relay';

const LOOPBACK = '127.0.0.1';
const CHUNK_SIZE = 1 << 20;

const HEADERS = {
  'Cache-Control': 'no-store',
  'Cross-Origin-Resource-Policy': 'same-origin',
  'Referrer-Policy': 'no-referrer',
  'X-Content-Type-Options': 'nosniff',
  'X-Frame-Options': 'DENY',
};

function refuse(response: ServerResponse, status: number, message: string, headers = {}): void {
  response
    .writeHead(status, { ...HEADERS, 'Content-Type': 'text/plain; charset=utf-8', ...headers })
    .end(`${message}\n`);
}

/** HTTP has a server ignore a Range header that it does not understand, so that gives `undefined`. */
function requestedRange(header: string | undefined, size: number): { start: number; end: number } | undefined {
  const [, first, last] = /^bytes=(\d*)-(\d*)$/.exec(header ?? '') ?? [];
  if (!first) return last ? { start: Math.max(0, size - Number(last)), end: size - 1 } : undefined;
  return { start: Number(first), end: last ? Math.min(Number(last), size - 1) : size - 1 };
}

function sendFile(file: Offer, request: IncomingMessage, response: ServerResponse): void {
  if (file.isGone()) {
    refuse(response, GONE, 'This file has changed, or was removed.');
    return;
  }
  const { size } = file;
  const range = requestedRange(request.headers.range, size);
  const { start, end } = range ?? { start: 0, end: size - 1 };
  if (range && start > end) {
    refuse(response, 416, 'That range is outside the file.', { 'Content-Range': `bytes */${size}` });
    return;
  }
  response.writeHead(range ? 206 : 200, {
    ...HEADERS,
    'Accept-Ranges': 'bytes',
    'Content-Type': 'application/octet-stream',
    'Content-Length': end + 1 - start,
    ...(range && { 'Content-Range': `bytes ${start}-${end}/${size}` }),
  });
  if (request.method === 'HEAD' || size === 0) response.end();
  else pipeline(chunksOf(file, start, end + 1), response, () => undefined);
}

/** Not a read stream, which closes the shared descriptor when a client hangs up. */
async function* chunksOf(file: Offer, start: number, end: number): AsyncGenerator<Uint8Array> {
  for (let at = start; at < end; ) {
    const chunk = await file.read(at, Math.min(CHUNK_SIZE, end - at));
    if (chunk.length === 0) throw new Error('The file became shorter.');
    yield chunk;
    at += chunk.length;
  }
}

function pageFor(html: string, served: readonly ServedFile[], relay: Relay | undefined): string {
  const meta = (name: string, value: unknown): string =>
    `<meta name="${name}" content="${encodeURIComponent(JSON.stringify(value))}">`;
  return html.replace(
    '<title>',
    () => `${meta(SERVED_FILES_META, served)}${relay ? meta(RELAY_META, relay.serverNames) : ''}<title>`,
  );
}

/** Resolves to the page's address, which holds a random token: other users of this machine can reach the port. */
export async function serve(html: string, files: readonly Offer[], port: number, relay?: Relay): Promise<string> {
  // Loading these would slow every other command.
  const [{ randomBytes }, { createServer }] = await Promise.all([import('node:crypto'), import('node:http')]);
  const root = `/${randomBytes(16).toString('hex')}/`;
  const routes = new Map<string, Offer>();
  function served(offer: Offer): ServedFile {
    const [{ name, size, isFound = false, recordedPath }, url] = [offer, `files/${routes.size}`];
    routes.set(root + url, offer);
    return { name, size, url, isFound, recordedPath };
  }
  const page = pageFor(html, files.map(served), relay);

  async function sendFetched({ get }: Relay, { url = '' }: IncomingMessage, response: ServerResponse): Promise<void> {
    const reply = await get(new URLSearchParams(url.slice(url.indexOf('?')))).catch((error) => ({
      kind: 'other',
      reason: messageOf(error),
    }));
    response
      .writeHead(200, { ...HEADERS, 'Content-Type': 'application/json' })
      .end(JSON.stringify('file' in reply ? { file: served(reply.file) } : reply));
  }

  const server = createServer((request, response) => {
    const path = request.url?.split('?')[0] ?? '';
    const file = routes.get(path);
    // A hostile site can point a name of its own at this address. The port is free, for the sake of SSH tunnels.
    if (!/^(127\.0\.0\.1|localhost)(:\d+)?$/i.test(request.headers.host ?? ''))
      refuse(response, 403, 'This server answers only to its own address.');
    else if (request.method !== 'GET' && request.method !== 'HEAD')
      refuse(response, 405, 'Only GET and HEAD are allowed.', { Allow: 'GET, HEAD' });
    else if (path === root)
      response.writeHead(200, { ...HEADERS, 'Content-Type': 'text/html; charset=utf-8' }).end(page);
    else if (file) sendFile(file, request, response);
    else if (relay && path === root + RELAY_ROUTE) void sendFetched(relay, request, response);
    else refuse(response, 404, 'Not found. Use the whole address that coreloupe printed.');
  });

  return new Promise((resolve, reject) => {
    server.once('error', (error) => {
      const reason = errorCode(error) === 'EADDRINUSE' ? 'another program is using it' : error.message;
      reject(new Refusal(`Cannot listen on port ${port}: ${reason}. Choose another with --port.`));
    });
    server.listen(port, LOOPBACK, () => resolve(`http://${LOOPBACK}:${(server.address() as AddressInfo).port}${root}`));
  });
}
