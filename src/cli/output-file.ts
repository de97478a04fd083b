import { closeSync, fstatSync, fsyncSync, openSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { messageOf, Refusal } from '../bytes/refusal';
import { type ByteSource, streamOf } from '../bytes/source';
import type { Piece } from '../model/core';

function checkTarget(path: string, corePath: string, others: readonly string[]): void {
  const target = statSync(path, { throwIfNoEntry: false });
  if (!target) return;
  function isTarget(inputPath: string): boolean {
    const input = statSync(inputPath, { throwIfNoEntry: false });
    return input !== undefined && target?.ino === input.ino && target.dev === input.dev;
  }
  if (isTarget(corePath)) throw new Refusal(`${path} is the core itself. Name another file for the output.`);
  if (others.some(isTarget)) throw new Refusal(`${path} is one of the inputs. Name another file for the output.`);
  if (!target.isFile()) throw new Refusal(`${path} is not a regular file. Name another for the output.`);
}

/** A chunk lasts only until the next is asked for. */
export function* chunksOf(
  pieces: Iterable<Piece & { readonly source?: ByteSource }>,
  usual: ByteSource,
): Generator<Uint8Array> {
  for (const piece of pieces)
    if (piece instanceof Uint8Array) yield piece;
    else yield* streamOf(piece.source ?? usual, piece.offset, piece.size);
}

/** Gives its size. The file appears whole or not at all, and only its owner can read it, as it holds what the core does. */
export function writeOutput(
  path: string,
  chunks: Iterable<Uint8Array>,
  corePath: string,
  others: readonly string[] = [],
): number {
  const temporary = `${path}.${process.pid}.partial`;
  let descriptor: number | undefined;
  try {
    checkTarget(path, corePath, others);
    descriptor = openSync(temporary, 'wx', 0o600);
    for (const chunk of chunks) writeFileSync(descriptor, chunk);
    fsyncSync(descriptor);
    renameSync(temporary, path);
    return fstatSync(descriptor).size;
  } catch (error) {
    if (descriptor !== undefined) rmSync(temporary, { force: true });
    throw error instanceof Refusal ? error : new Refusal(`Cannot write ${path}: ${messageOf(error).split(',')[0]}.`);
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}
