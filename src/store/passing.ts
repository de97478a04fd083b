/** For a worker that can read no file: this thread reads them whole, and passes it the bytes. */
import { transfer } from 'comlink';
import { byteSize } from '../bytes/notation';
import { Refusal } from '../bytes/refusal';
import { printable } from '../bytes/text';
import type { Input } from '../worker/files/input';
import type { Progress } from '../worker/protocol';

const MAX_SIZE = 2e9;
const PART_SIZE = 1 << 24;
/** A folder has many small files, and each read is mostly waiting. */
const READERS = 8;

/** `onPart` is told of each part that was read, and stops the reading if it throws. */
export async function withBytes(
  inputs: readonly Input[],
  onPart: (progress: Progress & { readonly isReading: true }) => void,
): Promise<Input[]> {
  const total = inputs.reduce((sum, input) => sum + ('url' in input ? 0 : input.size), 0);
  if (total > MAX_SIZE)
    throw new Refusal(
      `That is ${byteSize(total)}. In a page that was opened from a file, this browser must hold it all in memory, and the limit is ${byteSize(MAX_SIZE)}. The hosted page, the coreloupe command, Chrome and Firefox have no such limit.`,
    );

  const buffers: ArrayBuffer[] = [];
  let made = 0;
  async function passed(input: Input): Promise<Input[]> {
    if ('url' in input || 'parts' in input) return [input];
    const { name, size } = input;
    const [file, path] = 'file' in input ? [input.file, input.path] : [input];
    const parts: Uint8Array[] = [];
    for (let at = 0; at < size; at += PART_SIZE) {
      const part = file.slice(at, at + PART_SIZE);
      const buffer = await part.arrayBuffer().catch(() => undefined);
      if (buffer?.byteLength !== part.size) {
        if (path !== undefined) return [];
        throw new Refusal(`The browser cannot read ${printable(name)}. If it has changed or moved, pick it again.`);
      }
      buffers.push(buffer);
      parts.push(new Uint8Array(buffer));
      made += part.size;
      onPart({ name: printable(name), fraction: made / total, made, isReading: true });
    }
    return [{ name, size, path, parts }];
  }

  const results: Input[][] = [];
  const waiting = inputs.entries();
  async function readOn(): Promise<void> {
    for (const [index, input] of waiting) results[index] = await passed(input);
  }
  await Promise.all(Array.from({ length: READERS }, readOn));
  return transfer(results.flat(), buffers);
}
