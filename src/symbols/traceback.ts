/** The table that AIX's compilers put after each function. It survives stripping. */
import { viewOf } from '../bytes/scalars';
import { contains } from '../bytes/sorted';
import type { ByteSource } from '../bytes/source';
import { decodeText } from '../bytes/text';
import type { FunctionShape, Segment } from '../model/binary';

const CHUNK = 4096;
const MAX_FUNCTION_SIZE = 1 << 20;
const MAX_TABLE_SIZE = 4096;

/** No instruction is all zeros, so the first such word ends the function. */
function findZeroWord(source: ByteSource, from: number, end: number): number | undefined {
  for (let start = from; start < end; start += CHUNK) {
    const view = viewOf(source.read(start, Math.min(CHUNK, end - start)));
    for (let at = 0; at + 4 <= view.byteLength; at += 4) if (view.getUint32(at) === 0) return start + at;
  }
  return undefined;
}

/** stwu, stdu, stwux or stdux of r1: the one instruction that makes a frame. */
function storesBackChain(code: Uint8Array): boolean {
  const view = viewOf(code);
  for (let at = 0; at + 4 <= code.length; at += 4) {
    const [high, low] = [view.getUint16(at), view.getUint16(at + 2)];
    if (high === 0x9421 || (high === 0xf821 && (low & 3) === 1) || (high === 0x7c21 && (low & 0x7fb) === 0x16a))
      return true;
  }
  return false;
}

export function tracebackAt(source: ByteSource, text: Segment, address: bigint): FunctionShape | undefined {
  if (!contains(text, address)) return undefined;
  const from = text.offset + Number((address & ~3n) - text.start);
  const zero = findZeroWord(
    source,
    from,
    Math.min(source.size, from + MAX_FUNCTION_SIZE, text.offset + Number(text.end - text.start)),
  );
  if (zero === undefined) return undefined;
  const table = source.read(zero + 4, MAX_TABLE_SIZE);
  const [version, , flags = 0, more = 0, frame = 0, , integers = 0, floats = 0] = table;
  // Padding between functions is zeros too.
  if (version !== 0 || table.length < 8 || (flags | more | frame) === 0) return undefined;

  let at = 8;
  const take = (size: 2 | 4): number => {
    at += size;
    return at > table.length ? 0 : size === 2 ? viewOf(table).getUint16(at - 2) : viewOf(table).getUint32(at - 4);
  };
  if (integers !== 0 || floats >> 1 !== 0) take(4);
  const start = flags & 0x20 ? text.start + BigInt(zero - text.offset - take(4)) : undefined;
  // The code at `address` has no table of its own, and this is the next function's.
  if (start !== undefined && start > address) return undefined;
  if (more & 0x80) take(4);
  const anchors = flags & 0x08 ? take(4) : 0;
  at += 4 * anchors;
  const nameLength = more & 0x40 ? take(2) : 0;
  const name = decodeText(table.subarray(at, at + nameLength)).replace(/^\.|\[DS\]$/g, '');
  // Clang sets stores_bc in a leaf too, and a prologue may not have got that far, so the code has the last word.
  const before =
    start === undefined
      ? undefined
      : source.read(text.offset + Number(start - text.start), Math.min(Number(address - start), MAX_FUNCTION_SIZE));
  return {
    start,
    name: name || undefined,
    hasFrame: (frame & 0x80) !== 0 && (!before || storesBackChain(before)),
    savesReturnAddress: (more & 0x01) !== 0,
  };
}
