/**
 * Where a thread's copy of a module's thread-local variables lies: Drepper, "ELF Handling For Thread-Local Storage".
 * The program's place is fixed by the ABI. A library's is the dynamic linker's choice, which it notes in its own
 * record of the library, and in each thread's vector of blocks.
 */
import { attached } from '../bytes/lazy';
import { baseName } from '../bytes/text';
import type { ThreadLocalBlock } from '../model/binary';
import { binaryAt, type Core, programOf, type Thread } from '../model/core';
import { asAddress, type ThreadLocalRules } from '../model/cpu';
import { Unavailable } from '../model/debug-info';
import { threadPointerOf } from './thread-pointer';

/** In words. glibc's `link_map` has about 150, and its linker about a thousand of data. */
const [MAX_RECORD_SIZE, MAX_LINKER_DATA] = [400, 4096];
const MAX_SLOT_LISTS = 1000;
/** glibc's first private member points at the record itself. */
const L_REAL = 5;

function unknown(why: string): never {
  throw new Unavailable('not-in-core', why);
}

function wordAt({ memory, abi }: Core, address: bigint, index: bigint | number): bigint | undefined {
  const at = address + BigInt(index) * BigInt(abi.wordSize);
  return at < 0n ? undefined : memory.word(at);
}

function inProgram({ image, size, alignment }: ThreadLocalBlock, { above }: ThreadLocalRules): bigint {
  const padding = (misfit: bigint): bigint => misfit & (alignment - 1n);
  return above ? above.gap + padding(image - above.gap) - above.bias : -size - padding(-image - size);
}

interface Loaded {
  readonly record: bigint;
  readonly isGlibc: boolean;
  readonly id: bigint;
  /** From the thread pointer, if it is the same in all threads. */
  readonly offset?: bigint;
}

/** The record's layout is private, but both linkers keep the segment's address and sizes just before what we need. */
function loaded(core: Core, { image, size, dynamic }: ThreadLocalBlock, { above }: ThreadLocalRules): Loaded {
  const record = core.os?.name === 'linux' && dynamic !== undefined ? core.linkRecordOf?.(dynamic) : undefined;
  const step = Math.min(core.abi.wordSize, core.cpu.maxAlign ?? core.abi.wordSize);
  for (let at = 0; record !== undefined && at < MAX_RECORD_SIZE * core.abi.wordSize; at += step) {
    const word = (index: number): bigint | undefined => wordAt(core, record + BigInt(at), index);
    if (word(0) !== image || word(2) !== size) continue;
    const isGlibc = wordAt(core, record, L_REAL) === record;
    const [id, distance] = [word(isGlibc ? 6 : 5), BigInt.asIntN(core.abi.wordSize * 8, word(5) ?? 0n)];
    if (!id) break;
    const offset = above ? distance - above.bias : -distance;
    return { record, isGlibc, id, offset: isGlibc && distance > 0n ? offset : undefined };
  }
  return unknown('the dynamic linker’s record of its library was not found');
}

const linkerData = attached((core: Core): bigint[] => {
  const end = core.modules.find(({ path }) => /^(ld(64)?[.-]|\[dynamic linker)/.test(baseName(path)))?.end;
  return end ? Array.from({ length: MAX_LINKER_DATA }, (_, at) => wordAt(core, end, -1 - at) ?? 0n) : [];
});

/** When glibc gave a library its id. Its lists have a length, a link, and then a generation and a record for each id. */
function generationOf(core: Core, { record, id }: Loaded): bigint | undefined {
  for (const first of new Set(linkerData(core))) {
    let [list, index] = [first, id];
    for (let count = 0; list && count < MAX_SLOT_LISTS; count++) {
      const length = wordAt(core, list, 0);
      if (!length) break;
      if (index < length) {
        if (wordAt(core, list, 3n + 2n * index) === record) return wordAt(core, list, 2n + 2n * index);
        break;
      }
      [list, index] = [wordAt(core, list, 1) ?? 0n, index - length];
    }
  }
  return undefined;
}

const NO_VECTOR = 'the thread’s list of its thread-locals is not in the core';
const UNUSED = 'this thread has not used its library’s thread-locals';

/** glibc makes a block at its first use. An older entry may be that of a library which has been unloaded since. */
function byGlibcVector(core: Core, library: Loaded, vector: bigint): bigint {
  const word = (index: bigint): bigint => wordAt(core, vector, index) ?? unknown(NO_VECTOR);
  const generation = generationOf(core, library) ?? unknown('the dynamic linker’s list of thread-locals was not found');
  const block = library.id > word(-2n) || word(0n) < generation ? 0n : word(2n * library.id);
  return BigInt.asIntN(core.abi.wordSize * 8, block) === -1n || block === 0n ? unknown(UNUSED) : block;
}

function inLibrary(core: Core, block: ThreadLocalBlock, rules: ThreadLocalRules, pointer: bigint): bigint {
  const [library, { above, toGlibcVector }] = [loaded(core, block, rules), rules];
  if (library.offset !== undefined) return pointer + library.offset;
  const toVector = library.isGlibc || !above ? toGlibcVector : -above.bias - BigInt(core.abi.wordSize);
  const vector = wordAt(core, pointer + toVector, 0) || unknown(NO_VECTOR);
  if (library.isGlibc) return byGlibcVector(core, library, vector);
  const entry = library.id <= (wordAt(core, vector, 0) ?? unknown(NO_VECTOR)) && wordAt(core, vector, library.id);
  return entry ? entry - (above?.vectorBias ?? 0n) : unknown(UNUSED);
}

/** @param code Any address of the module's code. */
export function threadLocalsOf(core: Core, thread: Thread | undefined, code: bigint): bigint {
  const [binary, { cpu, abi }] = [binaryAt(core, code), core];
  const rules = cpu.threadLocals ?? unknown(`thread-locals are not read on ${cpu.title}`);
  const block = binary?.threadLocals() ?? unknown('its module has no segment of thread-locals');
  const pointer = (thread && threadPointerOf(core, thread)) ?? unknown('the thread pointer is not in the core');
  const start = binary === programOf(core) ? pointer + inProgram(block, rules) : inLibrary(core, block, rules, pointer);
  return asAddress(cpu, abi.wordSize, start);
}
