/** Runs the unwinding opcodes of ARM's exception handling ABI, section 10.3. */
import { Cursor, unlessDamaged } from '../bytes/cursor';
import type { Walk } from '../model/frames';

const [SP, LR, PC] = [13, 14, 15];
const FINISH = 0xb0;

/** `registers` go by number, and become the caller's. */
function run(code: Cursor, walk: Walk, registers: (bigint | undefined)[]): void {
  function advance(bytes: number): void {
    const sp = registers[SP];
    if (sp === undefined) throw new RangeError('sp is not known.');
    registers[SP] = sp + BigInt(bytes);
  }
  function pop(mask: number): void {
    const numbers = Array.from({ length: 16 }, (_, number) => number).filter((number) => (mask >> number) & 1);
    const values = numbers.map((_, index) => walk.word((registers[SP] ?? -64n) + BigInt(4 * index)));
    advance(4 * numbers.length);
    numbers.forEach((number, index) => {
      registers[number] = values[index];
    });
  }

  registers[PC] = undefined;
  for (let op = code.u8(); op !== FINISH; op = code.isAtEnd ? FINISH : code.u8()) {
    if (op < 0x80) advance((op & 0x40 ? -4 : 4) * ((op & 0x3f) + 1));
    else if (op < 0x90) {
      const mask = ((op & 0xf) << 8) | code.u8();
      if (mask === 0) throw new RangeError('The function refuses to be unwound.');
      pop(mask << 4);
    } else if (op < 0xa0) registers[SP] = registers[op & 0xf];
    else if (op < 0xb0) pop((((2 << (op & 7)) - 1) << 4) | (op & 8 ? 1 << LR : 0));
    else if (op === 0xb1) pop(code.u8() & 0xf);
    else if (op === 0xb2) advance(0x204 + 4 * code.uleb());
    // The rest pop floating registers, which only moves sp. The older way to push them leaves one more word.
    else if (op === 0xb3 || op === 0xc8 || op === 0xc9) advance(8 * ((code.u8() & 0xf) + 1) + (op === 0xb3 ? 4 : 0));
    else if ((op & 0xf8) === 0xb8 || (op & 0xf8) === 0xd0) advance(8 * ((op & 7) + 1) + (op < 0xc0 ? 4 : 0));
    else if (op !== 0xb4) throw new RangeError('An unknown opcode.');
  }
  registers[PC] ??= registers[LR];
}

export function armCaller(
  opcodes: Uint8Array,
  walk: Walk,
  own: readonly (bigint | undefined)[],
): (bigint | undefined)[] | undefined {
  return unlessDamaged(() => {
    const registers = [...own];
    run(new Cursor(opcodes, true), walk, registers);
    return registers;
  });
}
