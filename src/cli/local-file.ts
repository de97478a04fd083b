import { closeSync, constants, fstatSync, openSync, readSync, read as readWithCallback } from 'node:fs';
import { basename } from 'node:path';
import { promisify } from 'node:util';
import { FOR_QUICK_READS, withPageCache } from '../bytes/page-cache';
import { FOLDER_MESSAGE, messageOf, Refusal } from '../bytes/refusal';
import type { ByteSource } from '../bytes/source';

export interface LocalFile {
  readonly path: string;
  readonly descriptor: number;
  readonly size: number;
  readonly modified: number;
}

const CHECKED_READS = 64;
const RETRY_MS = 1;
const CHUNK_SIZE = 1 << 20;
export const readAt = promisify(readWithCallback);

const OPEN_FAILURES: Readonly<Partial<Record<string, string>>> = {
  ENOENT: 'There is no such file.',
  ENOTDIR: 'There is no such file.',
  EACCES: 'You do not have permission to read this file.',
  EISDIR: FOLDER_MESSAGE,
};

export function errorCode(error: unknown): string {
  return error instanceof Error && 'code' in error ? String(error.code) : '';
}

/** Whoever made a pipe may have made it one that does not wait. */
export function whenReady(transfer: () => number): number {
  for (;;) {
    try {
      return transfer();
    } catch (error) {
      if (errorCode(error) !== 'EAGAIN') throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, RETRY_MS);
    }
  }
}

export function openLocalFile(path: string): LocalFile {
  let descriptor: number;
  try {
    // Without O_NONBLOCK, opening a named pipe waits for a writer.
    descriptor = openSync(path, constants.O_RDONLY | constants.O_NONBLOCK);
  } catch (error) {
    throw new Refusal(`${path}: ${OPEN_FAILURES[errorCode(error)] ?? messageOf(error)}`);
  }
  const stats = fstatSync(descriptor);
  if (stats.isFile()) return { path, descriptor, size: stats.size, modified: stats.mtimeMs };
  closeSync(descriptor);
  throw new Refusal(
    `${path}: ${stats.isDirectory() ? FOLDER_MESSAGE : 'This is a pipe or a device. Give `-` to read a core from standard input.'}`,
  );
}

export function hasChanged({ descriptor, size, modified }: LocalFile): boolean {
  const now = fstatSync(descriptor);
  return now.size !== size || now.mtimeMs !== modified;
}

export function sourceOf(file: LocalFile): ByteSource {
  const { descriptor, size, path } = file;
  const changed = (): Refusal =>
    new Refusal(`${basename(path)} changed while it was being read. If it is still being written, wait and try again.`);
  let reads = 0;
  function read(offset: number, length: number): Uint8Array {
    // Small buffers come from a pool.
    const { buffer, byteOffset } = Buffer.allocUnsafe(length);
    const bytes = new Uint8Array(buffer, byteOffset, length);
    for (let filled = 0; filled < length; ) {
      const count = readSync(descriptor, bytes, filled, length - filled, offset + filled);
      if (count === 0) throw changed();
      filled += count;
    }
    // Asking costs more than a small read.
    if ((reads < CHECKED_READS || reads % CHECKED_READS === 0) && hasChanged(file)) throw changed();
    reads++;
    return bytes;
  }
  /** Reads each chunk in another thread while the one before it is being used. */
  async function* stream(offset: number, length: number): AsyncGenerator<Uint8Array, void> {
    const buffers = [0, 1].map(() => new Uint8Array(Math.min(CHUNK_SIZE, length)));
    const readFrom = (done: number): Promise<{ buffer: Uint8Array; bytesRead: number }> =>
      readAt(descriptor, buffers.reverse()[0] as Uint8Array, 0, Math.min(CHUNK_SIZE, length - done), offset + done);
    for (let [done, reading] = [0, readFrom(0)]; done < length; ) {
      const { buffer, bytesRead } = await reading;
      done += bytesRead;
      if (bytesRead === 0 || (done === length && hasChanged(file))) throw changed();
      if (done < length) reading = readFrom(done);
      yield buffer.subarray(0, bytesRead);
    }
  }
  return withPageCache({ size, read, stream }, FOR_QUICK_READS);
}
