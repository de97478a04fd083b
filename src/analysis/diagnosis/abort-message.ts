/** Before it aborts, glibc copies its message to a mapping of its own, which begins with the mapping's size. */
import { readWord, viewOf } from '../../bytes/scalars';
import { indexAtOrBelow } from '../../bytes/sorted';
import { readUnsigned } from '../../bytes/source';
import { baseName, textAtStart } from '../../bytes/text';
import type { Core, MemoryString } from '../../model/core';

const PAGE_SIZE = 4096n;
const MAX_MAPPING_SIZE = 1n << 20n;
const MAX_SEARCHED = 16 << 20;
const MAX_FOLLOWING = 4;
const MAX_MESSAGE = 1024;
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
  const { modules, memory, abi } = core;
  const libc =
    modules.find(({ path }) => /^libc[.-]/.test(baseName(path))) ?? modules.find(({ isProgram }) => isProgram);
  if (!libc) return undefined;
  // Without a module's headers, its data and bss are known only as the few mappings that follow it.
  const last = indexAtOrBelow(memory.regions, libc.end - 1n) + (libc.buildId ? 0 : MAX_FOLLOWING);
  const own = memory.regions.slice(Math.max(0, indexAtOrBelow(memory.regions, libc.start)), last + 1);
  for (const { start, dumpedSize } of own.filter(({ permissions }) => permissions?.[1] === 'w')) {
    const view = viewOf(memory.readAvailable(start, Math.min(dumpedSize, MAX_SEARCHED)));
    for (let at = 0; at + abi.wordSize <= view.byteLength; at += abi.wordSize) {
      const message = messageAt(core, readWord(view, at, abi));
      if (message) return message;
    }
  }
  return undefined;
}
