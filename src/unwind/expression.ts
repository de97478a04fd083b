/** The DWARF expressions that unwind tables use. */
import { Cursor, unlessDamaged } from '../bytes/cursor';
import { Unavailable } from '../model/debug-info';
import { known, StackMachine } from '../model/stack-machine';

export interface Machine {
  readonly wordSize: number;
  readonly littleEndian: boolean;
  register(number: number): bigint | undefined;
  word(address: bigint, size: number): bigint | undefined;
}

function present(value: bigint | undefined): bigint {
  if (value === undefined) throw new Unavailable('not-in-core');
  return value;
}

/** Nothing, if it needs a register or memory that is not known. */
export function evaluated(expression: Uint8Array, machine: Machine, ...initial: bigint[]): bigint | undefined {
  const stack = new StackMachine(new Cursor(expression, machine.littleEndian), {
    wordSize: machine.wordSize,
    register: (number) => present(machine.register(number)),
    word: (address, size) => present(machine.word(address, size)),
  });
  stack.stack.push(...initial.map((bits) => ({ bits })));
  return unlessDamaged(() => {
    stack.run(() => {
      throw new RangeError('An operation that has no place in an unwind table.');
    });
    return known(stack.pop());
  });
}
