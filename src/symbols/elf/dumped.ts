/** A module as far as the core itself holds it: the vDSO whole, and of others whatever tables were dumped. */
import { type ByteSource, concatenated, windowOf } from '../../bytes/source';
import { type FileCopy, fileCopies } from '../../elf/file-copies';
import type { AddressSpace } from '../../model/address-space';
import type { Executable, Fit } from '../../model/binary';
import type { Core, Module } from '../../model/core';
import { executableOf } from '.';
import { PT_DYNAMIC } from './dynamic';
import { readElfFile } from './file';

const HEADERS_SIZE = 4096;

/** Reads come back short where the core has no copy. */
function fileInMemory(memory: AddressSpace, copies: readonly FileCopy[], bias: bigint): ByteSource {
  function piece(from: number, length: number): Uint8Array | undefined {
    for (const { offset, size, address } of copies) {
      if (from < offset || from >= offset + size) continue;
      const bytes = memory.readAvailable(
        address + bias + BigInt(from - offset),
        Math.min(length, offset + size - from),
      );
      if (bytes.length > 0) return bytes;
    }
    return undefined;
  }
  function read(offset: number, length: number): Uint8Array {
    const parts: Uint8Array[] = [];
    for (let done = 0; done < length; ) {
      const part = piece(offset + done, length - done);
      if (!part) break;
      parts.push(part);
      done += part.length;
    }
    return concatenated(parts);
  }
  return { size: copies.reduce((end, { offset, size }) => Math.max(end, offset + size), 0), read };
}

export function dumpedExecutable(
  { memory, source }: Pick<Core, 'memory' | 'source'>,
  { start, symbolTable }: Module,
): { executable: Executable; fit: Fit } | undefined {
  const headers = readElfFile(fileInMemory(memory, [{ offset: 0, size: HEADERS_SIZE, address: start }], 0n));
  const [first] = headers?.loads ?? [];
  if (!headers || !first) return undefined;
  const bias = start - (first.p_vaddr - first.p_offset);
  const dynamic = headers.segments
    .filter(({ p_type }) => p_type === PT_DYNAMIC)
    .map(({ p_offset, p_filesz, p_vaddr }) => ({ offset: Number(p_offset), size: Number(p_filesz), address: p_vaddr }));
  const head = {
    offset: 0,
    size: Math.min(HEADERS_SIZE, Number(first.p_offset + first.p_filesz)),
    address: start - bias,
  };
  const file = readElfFile(
    fileInMemory(memory, [head, ...fileCopies(executableOf(headers).loads ?? []), ...dynamic], bias),
  );
  const symbols = symbolTable && {
    entries: windowOf(source, symbolTable.entries.offset, symbolTable.entries.size),
    strings: windowOf(source, symbolTable.strings.offset, symbolTable.strings.size),
    isWhole: symbolTable.isWhole,
  };
  return (
    file && { executable: executableOf(file, { bias: Number(bias), symbols }), fit: { codeBias: bias, dataBias: bias } }
  );
}
