/** Before it aborts, glibc copies its message to a mapping of its own, which begins with the mapping's size. */
import { readWord, viewOf } from '../../bytes/scalars';
import { readUnsigned } from '../../bytes/source';
import { textAtStart } from '../../bytes/text';
import type { Core, MemoryString } from '../../model/core';
import { dataOf, MAX_MESSAGE, moduleNamed, programOf } from '../memory';

const PAGE_SIZE = 4096n;
const MAX_MAPPING_SIZE = 1n << 20n;
const MIN_MESSAGE = 8;

function messageAt({ memory, abi }: Core, start: bigint): MemoryString | undefined {
  if (start === 0n || start % PAGE_SIZE !== 0n || memory.regionAt(start)?.permissions?.[1] !== 'w') return undefined;
  const bytes = memory.readAvailable(start, 4 + MAX_MESSAGE);
  const size = readUnsigned(bytes.subarray(0, 4), abi.littleEndian);
  const text =
    size > 0n && size <= MAX_MAPPING_SIZE && size % PAGE_SIZE === 0n
      ? textAtStart(bytes.subarray(4), MIN_MESSAGE)
      : undefined;
  return text === undefined ? undefined : { text: text.trim(), address: start + 4n, byteLength: text.length };
}

/** `__abort_msg` is found without its symbol, as the one pointer to such a mapping in libc's data. */
export function abortMessage(core: Core): MemoryString | undefined {
  const { memory, abi } = core;
  const libc = moduleNamed(core, /^libc[.-]/) ?? programOf(core);
  for (const { start, length } of libc ? dataOf(core, libc) : []) {
    const view = viewOf(memory.readAvailable(start, length));
    for (let at = 0; at + abi.wordSize <= view.byteLength; at += abi.wordSize) {
      const message = messageAt(core, readWord(view, at, abi));
      if (message) return message;
    }
  }
  return undefined;
}
