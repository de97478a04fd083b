/** A process's memory and code, as the unwinder reads them. */
import { remembered } from '../bytes/lazy';
import { viewOf } from '../bytes/scalars';
import { readUnsigned } from '../bytes/source';
import { binaryAt, type Core, codeSpaceOf, readCode } from '../model/core';
import { asAddress } from '../model/cpu';
import type { Walk } from '../model/frames';

/** Where a core does not describe all memory, code may lie anywhere else but in the first page. */
const FIRST_PAGE_END = 4096n;
const CHUNK_SIZE = 1024n;
const USUAL_ADDRESS_BITS = 47;

export function isKnownCode(core: Core, address: bigint): boolean {
  const region = codeSpaceOf(core).regionAt(address);
  const binary = region?.permissions === undefined ? binaryAt(core, address) : undefined;
  if (binary) return binary.isCode(address);
  // A core without modules may have its text and data in one region.
  const isData = region?.kind === 'stack' || (region?.kind === 'data' && core.modules.length > 0);
  return region?.kind === 'code' || (region?.permissions?.[2] === 'x' && !isData);
}

/** Keeps the bytes around the last read, since a walk reads a stack a word at a time. */
function wordReader({ memory, abi }: Core, wordSize: number): Walk['word'] {
  let [start, view] = [0n, viewOf(new Uint8Array(0))];
  return (address, size = wordSize) => {
    let at = Number(address - start);
    if (at < 0 || at + size > view.byteLength) {
      if (address < 0n) return undefined;
      // To the end of a block, since a read across two is a copy.
      const length = Math.max(size, Number(CHUNK_SIZE - (address % CHUNK_SIZE)));
      [start, view, at] = [address, viewOf(memory.readAvailable(address, length)), 0];
      if (size > view.byteLength) return undefined;
    }
    if (size === 8) return view.getBigUint64(at, abi.littleEndian);
    return readUnsigned(new Uint8Array(view.buffer, view.byteOffset + at, size), abi.littleEndian);
  };
}

/** The core says which bits are a signature, or else they are those above any address in it. */
function signatureBits({ cpu, threads, memory }: Core): bigint {
  const name = cpu.frames?.signatureMask;
  if (!name) return 0n;
  const stated = threads[0]?.registers().find((register) => register.name === name)?.value;
  const highest = memory.regions.findLast(({ start }) => start >> 55n === 0n)?.end ?? 0n;
  return stated ?? -1n << BigInt(Math.max(USUAL_ADDRESS_BITS, (highest - 1n).toString(2).length));
}

function newWalk(core: Core): Walk {
  const { cpu, abi } = core;
  const wordSize = cpu.frames?.wordSize ?? abi.wordSize;
  const addressBits = ~signatureBits(core);
  const isCode = remembered((address: bigint) => isKnownCode(core, address), 4096);
  const codeFrom = remembered((address: bigint) => readCode(core, address, 4), 4096);
  return {
    os: core.os?.name,
    wordSize: BigInt(wordSize),
    word: wordReader(core, wordSize),
    code(address, size) {
      const bytes = address < 0n ? undefined : codeFrom(address);
      if (!bytes || bytes.length < size) return undefined;
      return size === 1 ? bytes[0] : Number(readUnsigned(bytes.subarray(0, size), abi.littleEndian));
    },
    returnTarget(value) {
      const address = asAddress(cpu, abi.wordSize, value) & addressBits;
      return cpu.frames?.returnTarget?.(address) ?? address;
    },
    isCode,
    mayBeCode: (address) =>
      isCode(address) ||
      (!core.hasCompleteMap &&
        !core.listsAllModules &&
        address >= FIRST_PAGE_END &&
        !codeSpaceOf(core).regionAt(address)),
    functionAt: (address) => binaryAt(core, address)?.functionAt(address),
    functionStart(address) {
      const named = binaryAt(core, address)?.codeName(address);
      return named && address - named.offset;
    },
  };
}

const walks = new WeakMap<Core, Walk>();

export function walkOf(core: Core): Walk {
  const walk = walks.get(core) ?? newWalk(core);
  walks.set(core, walk);
  return walk;
}
