/** How far an ELF file agrees with what a core holds of it. */
import { readWord, viewOf } from '../bytes/scalars';
import type { AddressSpace } from '../model/address-space';
import type { Executable } from '../model/binary';
import { fileCopies } from './file-copies';

/** Stripping changes the ELF header, so what follows it is compared. */
const HEADER_SIZE = 64;
const MAX_COMPARED = 1 << 16;
const MAX_COPIES = 8;

/** How many bytes that are not zero the core and the file agree on, or nothing if they differ anywhere. */
export function equalBytes(memory: AddressSpace, { loads = [], source }: Executable, bias: bigint): number | undefined {
  let count = 0;
  for (const { offset, size, address } of fileCopies(loads).slice(0, MAX_COPIES)) {
    const skip = Math.max(0, Math.min(size, HEADER_SIZE - offset));
    const dumped = memory.readAvailable(address + bias + BigInt(skip), Math.min(size - skip, MAX_COMPARED));
    const own = source.read(offset + skip, dumped.length);
    if (dumped.some((byte, index) => byte !== own[index])) return undefined;
    count += dumped.filter(Boolean).length;
  }
  return count;
}

/**
 * The same for the entries of the dynamic section, which is dumped even where no code is. A dynamic linker may add
 * the bias to a value, or fill in one that is 0.
 */
export function equalDynamicEntries(
  memory: AddressSpace,
  { dynamic, source }: Executable,
  bias: bigint,
): number | undefined {
  if (!dynamic) return 0;
  const { abi } = memory;
  const size = Math.min(Number(dynamic.end - dynamic.start), MAX_COMPARED);
  const dumped = viewOf(memory.readAvailable(dynamic.start + bias, size));
  const own = viewOf(source.read(dynamic.offset, dumped.byteLength));
  let count = 0;
  for (let at = 0; at + 2 * abi.wordSize <= own.byteLength; at += 2 * abi.wordSize, count++) {
    const tag = readWord(own, at, abi);
    if (tag !== readWord(dumped, at, abi)) return undefined;
    if (tag === 0n) break;
    const [value, found] = [readWord(own, at + abi.wordSize, abi), readWord(dumped, at + abi.wordSize, abi)];
    if (value !== 0n && found !== value && found !== value + bias) return undefined;
  }
  return count;
}
