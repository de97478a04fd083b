/**
 * Capstone, from the capstone-js package. Its own wrapper is not used, as that is asynchronous and 330 kB of
 * constants. The letters are what its build renamed the C functions to, so package.json pins the version.
 */
import { lazy, remembered } from '../../bytes/lazy';
import { cString } from '../../bytes/text';
import { startWasm } from '../../bytes/wasm';
import type { Instruction } from '../../model/instructions';

interface Minified {
  readonly d: WebAssembly.Memory;
  e(): void;
  j(arch: number, mode: number, handleAt: number): number;
  o(handle: number): number;
  p(handle: number, codeAt: number, sizeAt: number, addressAt: number, instruction: number): number;
  z(size: number): number;
}

const MODE_BIG_ENDIAN = 2 ** 31;
export const MAX_INSTRUCTION_LENGTH = 24;
/** Offsets in a `cs_insn`. */
const [SIZE, MNEMONIC, OPERANDS, OPERANDS_END] = [16, 42, 74, 234];

const library = lazy(() => {
  const refuse = (): number => 0;
  const wasm = startWasm<Minified>('capstone', { a: { a: refuse, b: refuse, c: refuse } });
  if (!wasm) return undefined;
  const { d: memory, e: construct, j: open, o: newInstruction, p: disassembleNext, z: malloc } = wasm;
  construct();
  return { memory, open, newInstruction, disassembleNext, scratch: malloc(16 + MAX_INSTRUCTION_LENGTH) };
});

type Decoder = (bytes: Uint8Array, address: bigint) => Instruction | undefined;

const decoders = remembered((arch: number) =>
  remembered((mode: number): Decoder | undefined => {
    const capstone = library();
    if (capstone?.open(arch, mode, capstone.scratch) !== 0) return undefined;
    const { memory, scratch } = capstone;
    const [view, heap] = [new DataView(memory.buffer), new Uint8Array(memory.buffer)];
    const handle = view.getUint32(scratch, true);
    const result = capstone.newInstruction(handle);
    const text = (start: number, end: number): string => cString(heap.subarray(result + start, result + end)).trim();

    return (given, address) => {
      const bytes = given.subarray(0, MAX_INSTRUCTION_LENGTH);
      heap.set(bytes, scratch + 16);
      view.setUint32(scratch, scratch + 16, true);
      view.setUint32(scratch + 4, bytes.length, true);
      view.setBigUint64(scratch + 8, address, true);
      if (!capstone.disassembleNext(handle, scratch, scratch + 4, scratch + 8, result)) return undefined;
      const size = view.getUint16(result + SIZE, true);
      return size > 0 && size <= bytes.length
        ? {
            address,
            bytes: bytes.subarray(0, size),
            mnemonic: text(MNEMONIC, OPERANDS),
            operands: text(OPERANDS, OPERANDS_END),
          }
        : undefined;
    };
  }),
);

export function capstoneDecoder(arch: number, mode: number, littleEndian: boolean): Decoder | undefined {
  return decoders(arch)(mode + (littleEndian ? 0 : MODE_BIG_ENDIAN));
}
