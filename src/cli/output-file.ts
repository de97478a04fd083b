import { closeSync, fsyncSync, openSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { messageOf, Refusal } from '../bytes/refusal';
import type { ByteSource } from '../bytes/source';
import type { Piece } from '../model/core';

const CHUNK_SIZE = 1 << 20;

function checkTarget(path: string, inputPath: string): void {
  const [target, input] = [statSync(path, { throwIfNoEntry: false }), statSync(inputPath, { throwIfNoEntry: false })];
  if (input && target?.ino === input.ino && target.dev === input.dev)
    throw new Refusal(`${path} is the core itself. Name another file for the output.`);
  if (target && !target.isFile()) throw new Refusal(`${path} is not a regular file. Name another for the output.`);
}

/** The file appears whole or not at all, and only its owner can read it, as it holds what the core does. */
export function writePieces(path: string, pieces: readonly Piece[], source: ByteSource, inputPath: string): void {
  const temporary = `${path}.${process.pid}.partial`;
  let descriptor: number | undefined;
  try {
    checkTarget(path, inputPath);
    descriptor = openSync(temporary, 'wx', 0o600);
    for (const piece of pieces) {
      if (piece instanceof Uint8Array) writeFileSync(descriptor, piece);
      else
        for (let at = 0; at < piece.size; at += CHUNK_SIZE)
          writeFileSync(descriptor, source.read(piece.offset + at, Math.min(CHUNK_SIZE, piece.size - at)));
    }
    fsyncSync(descriptor);
    renameSync(temporary, path);
  } catch (error) {
    if (descriptor !== undefined) rmSync(temporary, { force: true });
    throw error instanceof Refusal ? error : new Refusal(`Cannot write ${path}: ${messageOf(error).split(',')[0]}.`);
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}
