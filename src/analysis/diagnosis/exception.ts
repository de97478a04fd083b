/** Finds the C++ exception that a thread was handling, by the layout of the Itanium C++ ABI. */
import { readUnsigned } from '../../bytes/source';
import { textAtStart } from '../../bytes/text';
import { readCode } from '../../model/core';
import { demangled } from '../../symbols/demangle';
import type { Scene } from './finding';

export interface Exception {
  readonly object: bigint;
  readonly type?: string;
  readonly what?: string;
}

/** "GNUCC++" and "CLNGC++", each with a last byte of 0, as 64-bit numbers. */
const CLASSES = [0x474e5543432b2b00n, 0x434c4e47432b2b00n];
const UNWIND_HEADER_SIZE = 32n;
const MAX_STACK_SEARCHED = 8192;
const MAX_TEXT = 512;

function described({ core }: Scene, header: bigint): Exception {
  const { memory, abi } = core;
  const word = BigInt(abi.wordSize);
  const object = header + UNWIND_HEADER_SIZE;
  // Nine pointers and two ints lie before the header, and the first is the type_info, whose second word is its name.
  const typeInfo = memory.word(header - 9n * word - 8n) ?? 0n;
  const name = textAtStart(readCode(core, memory.word(typeInfo + word) ?? 0n, MAX_TEXT), 1)?.replace(/^\*/, '');
  // The standard exceptions keep their text in a counted string, whose length lies three words before it.
  const text = memory.string(memory.word(object + word) ?? 0n, MAX_TEXT);
  const isCounted = text && text.byteLength > 0 && memory.word(text.address - 3n * word) === BigInt(text.byteLength);
  return {
    object,
    type: name && /^typeinfo for (.*)/.exec(demangled(`_ZTI${name}`))?.[1],
    what: isCounted ? text.text : undefined,
  };
}

/** The runtime's own frames hold a pointer to its header. */
export function exceptionIn(scene: Scene): Exception | undefined {
  const { memory, abi } = scene.core;
  const values = [...scene.state.registers.values()];
  const stack = memory.readAvailable(scene.state.sp, MAX_STACK_SEARCHED);
  for (let at = 0; at < stack.length; at += abi.wordSize)
    values.push(readUnsigned(stack.subarray(at, at + abi.wordSize), abi.littleEndian));
  const header = values.find(
    (value) =>
      memory.regionAt(value)?.kind === 'heap' &&
      CLASSES.includes(readUnsigned(memory.readAvailable(value, 8), abi.littleEndian)),
  );
  return header === undefined ? undefined : described(scene, header);
}
