/** Serves the page and the named files, and nothing else, to this machine's user alone. */

import { fstatSync, read } from 'node:fs';
import type { IncomingMessage, ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { basename } from 'node:path';
import { pipeline } from 'node:stream';
import { promisify } from 'node:util';

import { Refusal } from '../bytes/refusal';
import { GONE, SERVED_FILES_META, type ServedFile } from '../worker/served-file';
import { errorCode, hasChanged, type LocalFile } from './local-file';

const LOOPBACK = '127.0.0.1';
const CHUNK_SIZE = 1 << 20;
const readAt = promisify(read);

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

function isGone(file: LocalFile): boolean {
  try {
    return hasChanged(file) || fstatSync(file.descriptor).nlink === 0;
  } catch (error) {
    if (error instanceof Refusal) return true;
    throw error;
  }
}

function sendFile(file: LocalFile, request: IncomingMessage, response: ServerResponse): void {
  if (isGone(file)) {
    refuse(response, GONE, 'This file has changed, or was removed.');
    return;
  }
  const { descriptor, size } = file;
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
  else pipeline(chunksOf(descriptor, start, end + 1), response, () => undefined);
}

/** Not a read stream, which closes the shared descriptor when a client hangs up. */
async function* chunksOf(descriptor: number, start: number, end: number): AsyncGenerator<Uint8Array> {
  for (let at = start; at < end; ) {
    const { buffer, bytesRead } = await readAt(
      descriptor,
      Buffer.alloc(Math.min(CHUNK_SIZE, end - at)),
      0,
      Math.min(CHUNK_SIZE, end - at),
      at,
    );
    if (bytesRead === 0) throw new Error('The file became shorter.');
    yield buffer.subarray(0, bytesRead);
    at += bytesRead;
  }
}

function pageFor(html: string, files: readonly LocalFile[]): string {
  const served: ServedFile[] = files.map(({ path, size, isOnDemand, recordedPath }, index) => ({
    name: basename(path),
    size,
    url: `files/${index}`,
    isFound: isOnDemand || recordedPath !== undefined,
    recordedPath,
  }));
  const meta = `<meta name="${SERVED_FILES_META}" content="${encodeURIComponent(JSON.stringify(served))}">`;
  return html.replace('<title>', () => `${meta}<title>`);
}

/** Resolves to the page's address, which holds a random token: other users of this machine can reach the port. */
export async function serve(html: string, files: readonly LocalFile[], port: number): Promise<string> {
  // Loading these would slow every other command.
  const [{ randomBytes }, { createServer }] = await Promise.all([import('node:crypto'), import('node:http')]);
  const root = `/${randomBytes(16).toString('hex')}/`;
  const page = pageFor(html, files);
  const routes = new Map(files.map((file, index) => [`${root}files/${index}`, file]));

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
