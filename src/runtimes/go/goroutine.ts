/** The goroutine that a thread was running, by the first words of `runtime.g`, which every release keeps in place. */
import type { Core } from '../../model/core';
import { countedText, wordsAt } from '../memory';
import type { Ending } from '../runtime';
import type { Message } from '../words';

const [STACK_LOW, STACK_HIGH, PANIC, MACHINE] = [0, 1, 4, 6];
const MACHINE_WORDS = 64;
const STRING_KIND = 24;

function fieldsOf(core: Core, address = 0n): bigint[] {
  return wordsAt(core, address, (MACHINE + 1) * core.abi.wordSize);
}

/** The `runtime.m` of a goroutine. Its first word is its own `g0`, which points back at it. */
function machineOf(core: Core, goroutine: bigint): bigint | undefined {
  const { [STACK_LOW]: low = 0n, [STACK_HIGH]: high = 0n, [MACHINE]: machine } = fieldsOf(core, goroutine);
  return machine && low < high && fieldsOf(core, core.memory.word(machine))[MACHINE] === machine ? machine : undefined;
}

/** Go keeps the running goroutine in a register, or just beneath the thread pointer. */
export function machineIn({ core, thread, state }: Ending): bigint | undefined {
  const pointer = thread.values.get(core.cpu.frames?.threadPointer ?? '') ?? 0n;
  const local = pointer > 0n ? wordsAt(core, pointer - BigInt(core.abi.wordSize), core.abi.wordSize) : [];
  for (const value of [...local, ...state.registers.values(), ...thread.values.values()]) {
    const machine = machineOf(core, value);
    if (machine) return machine;
  }
  return undefined;
}

/** The latest `runtime._panic` of the machine's goroutine. One that was recovered from is off the list. */
export function panicOf(core: Core, machine: bigint): bigint | undefined {
  return wordsAt(core, machine, MACHINE_WORDS * core.abi.wordSize)
    .map((value) => fieldsOf(core, value))
    .find(
      ({ [STACK_LOW]: low = 0n, [STACK_HIGH]: high = 0n, [PANIC]: panic = 0n, [MACHINE]: owner }) =>
        owner === machine && panic >= low && panic < high,
    )?.[PANIC];
}

/** Before it prints a panic, the runtime replaces an error by its text. The value is the first or the second field. */
export function panicMessage(core: Core, panic: bigint): Message | undefined {
  const { memory, abi } = core;
  const words = wordsAt(core, panic, 3 * abi.wordSize);
  const [type = 0n, data = 0n] = memory.regionAt(words[0] ?? 0n)?.permissions?.[1] === '-' ? words : words.slice(1);
  const [kind] = memory.readAvailable(type + BigInt(2 * abi.wordSize + 7), 1);
  const message = countedText(core, ...wordsAt(core, data, 2 * abi.wordSize));
  if (kind !== undefined) return (kind & 0x1f) === STRING_KIND ? message : undefined;
  // Without the program the type is unknown, and a structure can begin with a string.
  return message?.text.startsWith('runtime error: ') ? message : undefined;
}
