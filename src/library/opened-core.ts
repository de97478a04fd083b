/** The library's calls, whichever host has opened the core. */
import { chosenScope } from '../analysis/chosen-scope';
import { mannerOf } from '../analysis/frame-values';
import { Refusal } from '../bytes/refusal';
import { memorySource } from '../bytes/source';
import type { OpenFile } from '../engine/open-file';
import type { Core } from '../model/core';
import { jsonReport } from '../report/report';
import { describe } from '../values/describe';
import { evaluate } from '../values/expressions';
import type { Input, OpenedCore, Value } from './api';

const MAX_READ = 2 ** 31 - 1;

export async function inMemory(input: Exclude<Input, string>, usualName: string): Promise<OpenFile> {
  const held = input instanceof Blob ? new Uint8Array(await input.arrayBuffer()) : input;
  const bytes = held instanceof Uint8Array ? held : held?.bytes;
  if (!(bytes instanceof Uint8Array))
    throw new TypeError('A file is a path, a Uint8Array, a Blob, or { name, bytes }.');
  const name = 'name' in input && typeof input.name === 'string' ? input.name : usualName;
  // A Buffer's `slice` does not copy, where the engine expects it to.
  return { name, path: name, source: memorySource(new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.length)) };
}

export function openedCore(opened: Core, release: () => void): OpenedCore {
  let held: Core | undefined = opened;
  function core(): Core {
    if (!held) throw new Refusal('This core has been closed.');
    return held;
  }
  return {
    report: ({ variables, env } = {}) => JSON.parse(jsonReport(core(), { variables, showEnvironment: env })),

    print(expression, { thread, frame, raw, env } = {}) {
      const value = evaluate(expression, chosenScope(core(), { thread, frame }));
      const described: Value = describe(value, expression, { ...mannerOf(core(), env), isRaw: raw });
      return JSON.parse(JSON.stringify(described));
    },

    read(address, length) {
      if (!Number.isInteger(length) || length < 0 || length > MAX_READ)
        throw new RangeError(`A length is a whole number from 0 to ${MAX_READ}.`);
      const [{ memory }, start] = [core(), BigInt(address)];
      memory.requireReadable(start, start + BigInt(length));
      return new Uint8Array(memory.readAvailable(start, length));
    },

    close() {
      if (held) release();
      held = undefined;
    },
  };
}
