/** Finds the C++ exception that a thread was handling, by the layout of the Itanium C++ ABI. */
import { most } from '../../bytes/sorted';
import { readUnsigned } from '../../bytes/source';
import { type Core, moduleAt } from '../../model/core';
import { demangled } from '../../symbols/demangle';
import { heldValues, MAX_MESSAGE, textAt, wordsAt } from '../memory';
import type { Ending } from '../runtime';
import type { Message } from '../words';

export interface Exception {
  readonly object: bigint;
  readonly type?: string;
  /** What `what()` gives for a standard exception. */
  readonly what?: Message;
  /** Set when libstdc++'s terminate handler has caught it, as that does to print it. */
  readonly wasPrinted: boolean;
  /** Where `std::terminate` is, which libstdc++ records as the handler for unexpected exceptions. */
  readonly terminate?: bigint;
  /** The function that frees it, which is compiled with the ones that throw. */
  readonly cleanup?: bigint;
  /** Set when another exception was on its way to a handler. */
  readonly interruptsAnother?: boolean;
}

/** "GNUCC++" and "CLNGC++". The eighth byte is 1 for one that `rethrow_exception` threw, which refers to the first. */
const [GNU, LLVM] = [0x474e5543432b2bn, 0x434c4e47432b2bn];
const UNWIND_HEADER_SIZE = 32n;
const MAX_STACK_SEARCHED = 8192;
const STATIC_TLS_REACH = 16n << 10n;
const THREAD_RECORD_SIZE = 2048;

const [MAX_TLS_BLOCKS, TLS_BLOCK_REACH] = [256, 64];

function classAt({ memory, abi }: Core, header: bigint): bigint | undefined {
  if (memory.regionAt(header)?.kind !== 'heap') return undefined;
  const found = readUnsigned(memory.readAvailable(header, 8), abi.littleEndian);
  return [GNU, LLVM].includes(found >> 8n) && (found & 0xffn) <= 1n ? found : undefined;
}

/** Nine pointers and two ints lie before the unwinder's header, and the first is the type_info. */
function typeSlot({ abi }: Core, header: bigint): bigint {
  return header - 9n * BigInt(abi.wordSize) - 8n;
}

/** The standard exceptions keep their text in a counted string, whose length lies three words before it. */
function whatOf({ memory, abi }: Core, object: bigint): Message | undefined {
  const word = BigInt(abi.wordSize);
  const text = memory.string(memory.word(object + word) ?? 0n, 16 * MAX_MESSAGE);
  return text?.byteLength && memory.word(text.address - 3n * word) === BigInt(text.byteLength) ? text : undefined;
}

/** The header records the table of the function that caught it last. */
function wasPrinted({ memory, abi, modules }: Core, header: bigint): boolean {
  const table = memory.word(header - BigInt(3 * abi.wordSize)) ?? 0n;
  return /libstdc\+\+[^/]*$/.test(moduleAt(modules, table)?.path ?? '');
}

function described(core: Core, header: bigint): Exception {
  const { memory, abi } = core;
  const word = BigInt(abi.wordSize);
  const found = classAt(core, header) ?? 0n;
  const primarySlot =
    found >> 8n === GNU ? typeSlot(core, header) : abi.wordSize === 8 ? header - 11n * word : header - word;
  const object = found & 1n ? (memory.word(primarySlot) ?? 0n) : header + UNWIND_HEADER_SIZE;
  const typeInfo = memory.word(typeSlot(core, object - UNWIND_HEADER_SIZE)) ?? 0n;
  const name = textAt(core, memory.word(typeInfo + word))?.text.replace(/^\*/, '');
  return {
    object,
    type: name && /^typeinfo for (.*)/.exec(demangled(`_ZTI${name}`))?.[1],
    what: name === 'PKc' ? textAt(core, memory.word(object)) : whatOf(core, object),
    wasPrinted: wasPrinted(core, header),
    cleanup: memory.word(header + 8n),
    terminate: found >> 8n === GNU ? memory.word(typeSlot(core, header) + 2n * word) : undefined,
  };
}

/** The thread's own variables: those around the thread pointer, and the blocks of libraries that were loaded later. */
function threadLocals(core: Core, pointer: bigint, floor: bigint): bigint[][] {
  const { memory, abi } = core;
  const start = most(most(memory.regionAt(pointer)?.start ?? pointer, pointer - STATIC_TLS_REACH), floor);
  const blocks = wordsAt(core, pointer, 2 * abi.wordSize)
    .filter((vector) => vector !== pointer)
    .flatMap((vector) => wordsAt(core, vector, 2 * MAX_TLS_BLOCKS * abi.wordSize).filter((_, at) => at % 2 === 0));
  return [
    wordsAt(core, start, Number(pointer - start) + THREAD_RECORD_SIZE),
    ...blocks.map((block) => wordsAt(core, block, TLS_BLOCK_REACH)),
    // libc++abi keeps its two words under a pthread key.
    ...wordsAt(core, pointer, THREAD_RECORD_SIZE).map((value) => wordsAt(core, value, 2 * abi.wordSize)),
  ];
}

/** `__cxa_eh_globals` points at the exception from when it is caught, or given up on, until its handler ends. */
export function currentException({ core, thread, calls }: Ending): Exception | undefined {
  const pointer = thread.values.get(core.cpu.frames?.threadPointer ?? '');
  if (!pointer) return undefined;
  const outermost = calls.at(-1)?.frame.sp ?? 0n;
  const before = -typeSlot(core, 0n);
  for (const words of threadLocals(core, pointer, outermost < pointer ? outermost : 0n))
    for (const [at, value] of words.entries()) {
      const uncaught = (words[at + 1] ?? 0n) & 0xffffffffn;
      if (value === 0n || uncaught > 16n) continue;
      const header = [
        [value + before, GNU],
        [value + before + 16n, LLVM],
      ].find(([header = 0n, vendor]) => (classAt(core, header) ?? 0n) >> 8n === vendor)?.[0];
      if (header !== undefined) return { ...described(core, header), interruptsAnother: uncaught > 0n };
    }
  return undefined;
}

/** For a core with no thread pointer. It may be a stale one. */
export function exceptionOnStack(ending: Ending): Exception | undefined {
  const header = heldValues(ending, MAX_STACK_SEARCHED).find((value) => classAt(ending.core, value));
  return header === undefined ? undefined : described(ending.core, header);
}
