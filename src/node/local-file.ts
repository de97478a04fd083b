import { closeSync, constants, fstatSync, openSync, readSync } from 'node:fs';
import { basename } from 'node:path';
import { FOR_QUICK_READS, withPageCache } from '../bytes/page-cache';
import { FOLDER_MESSAGE, messageOf, Refusal } from '../bytes/refusal';
import type { ByteSource } from '../bytes/source';
import { systemPath } from './system-path';

export interface LocalFile {
  readonly path: string;
  readonly descriptor: number;
  readonly size: number;
  readonly modified: number;
}

const CHECKED_READS = 64;
const RETRY_MS = 1;
const CHUNK_SIZE = 1 << 19;

const OPEN_FAILURES: Readonly<Partial<Record<string, string>>> = {
  ENOENT: 'There is no such file.',
  ENOTDIR: 'There is no such file.',
  EACCES: 'You do not have permission to read this file.',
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

export function openLocalFile(path: string, ifFolder = FOLDER_MESSAGE): LocalFile {
  let descriptor: number;
  try {
    // Without O_NONBLOCK, opening a named pipe waits for a writer.
    descriptor = openSync(systemPath(path), constants.O_RDONLY | constants.O_NONBLOCK);
  } catch (error) {
    const code = errorCode(error);
    throw new Refusal(`${path}: ${code === 'EISDIR' ? ifFolder : (OPEN_FAILURES[code] ?? messageOf(error))}`);
  }
  const stats = fstatSync(descriptor);
  if (stats.isFile()) return { path, descriptor, size: stats.size, modified: stats.mtimeMs };
  closeSync(descriptor);
  throw new Refusal(
    `${path}: ${stats.isDirectory() ? ifFolder : 'This is a pipe or a device. Give `-` to read a core from standard input.'}`,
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
  function fill(bytes: Uint8Array, offset: number): Uint8Array {
    for (let filled = 0; filled < bytes.length; ) {
      const count = readSync(descriptor, bytes, filled, bytes.length - filled, offset + filled);
      if (count === 0) throw changed();
      filled += count;
    }
    // Asking costs more than a small read.
    if ((reads < CHECKED_READS || reads % CHECKED_READS === 0) && hasChanged(file)) throw changed();
    reads++;
    return bytes;
  }
  function read(offset: number, length: number): Uint8Array {
    // Small buffers come from a pool.
    const { buffer, byteOffset } = Buffer.allocUnsafe(length);
    return fill(new Uint8Array(buffer, byteOffset, length), offset);
  }
  /** In this thread: reading ahead in another is slower, from the disk and from the kernel's cache alike. */
  function* stream(offset: number, length: number): Generator<Uint8Array, void> {
    const buffer = new Uint8Array(Math.min(CHUNK_SIZE, length));
    for (let done = 0; done < length; done += CHUNK_SIZE) yield fill(buffer.subarray(0, length - done), offset + done);
    if (hasChanged(file)) throw changed();
  }
  return withPageCache({ size, read, stream }, FOR_QUICK_READS);
}
