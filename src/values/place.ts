/** Where a value's bits are: in memory, or in pieces that the compiler spread over registers and constants. */
import { readUnsigned } from '../bytes/source';
import { type Piece, type Source, Unavailable } from '../model/debug-info';
import type { Scope } from './scope';

/** Bits count in the order of memory: from the lowest on a little-endian CPU, else from the highest. */
export interface Place {
  readonly pieces: readonly Piece[];
  readonly firstBit: number;
}

export function placeOf(source: Source): Place {
  return { pieces: [{ source }], firstBit: 0 };
}

interface Part {
  readonly piece: Piece;
  readonly size: number;
  /** Within the piece. */
  readonly first: number;
  readonly count: number;
}

function* partsOf({ pieces, firstBit }: Place, count: number): Generator<Part> {
  let start = 0;
  for (const piece of pieces) {
    const size = piece.bits ?? Number.POSITIVE_INFINITY;
    const [from, to] = [Math.max(firstBit, start), Math.min(firstBit + count, start + size)];
    if (from < to) yield { piece, size, first: from - start, count: to - from };
    start += size;
  }
  if (start < firstBit + count) {
    const piece = { source: { missing: new Unavailable('optimized-out') } };
    yield { piece, size: count, first: 0, count };
  }
}

/** The one piece that holds all these bits, and how many bytes into it they begin. */
export function sourceOf(place: Place, count: number): { source: Source; offset: number } | undefined {
  const [only, another] = partsOf(place, Math.max(1, count));
  const isMissing = (part: Part): boolean => 'missing' in part.piece.source;
  const isOne = only && (!another || [...partsOf(place, count)].every(isMissing));
  return isOne
    ? { source: only.piece.source, offset: Math.floor((only.first + (only.piece.firstBit ?? 0)) / 8) }
    : undefined;
}

function bitsOfPart({ core, machine }: Scope, { piece, size, first, count }: Part, isFloat: boolean): bigint {
  const [{ source, firstBit = 0 }, { littleEndian }] = [piece, core.abi];
  if ('missing' in source) throw source.missing;
  if ('pointee' in source) throw new Unavailable('optimized-out', 'synthetic pointer');
  if ('address' in source || 'bytes' in source) {
    const start = first + firstBit;
    const [offset, length] = [Math.floor(start / 8), Math.ceil(((start % 8) + count) / 8)];
    const bytes =
      'bytes' in source
        ? source.bytes.subarray(offset, offset + length)
        : machine.read(source.address + BigInt(offset), length);
    // An x87 constant comes without the padding of its type.
    if (bytes.length < length && !(isFloat && littleEndian && bytes.length === 10))
      throw new Unavailable('optimized-out');
    return readUnsigned(bytes, littleEndian) >> BigInt(littleEndian ? start % 8 : length * 8 - (start % 8) - count);
  }
  const { bits, size: width } =
    'number' in source
      ? { bits: source.number, size: source.size }
      : (source.register.holding?.(Math.ceil((firstBit + size) / 8), isFloat && count === size) ?? source.register);
  const shift = firstBit + (littleEndian ? first : size - first - count);
  // A constant that is too narrow is the same with either sign only if its top bit is clear.
  const isExtensible = 'number' in source && bits >> BigInt((width ?? 0) * 8 - 1) === 0n;
  if (width !== undefined && shift + count > width * 8 && !isExtensible) throw new Unavailable('optimized-out');
  return bits >> BigInt(shift);
}

/** Clang names the low half of a pair of registers first, on big-endian CPUs too. */
function isBackwardPair(parts: readonly Part[]): boolean {
  const [first, second] = parts.map(({ piece: { source } }) => ('register' in source ? source.register : undefined));
  return parts.length === 2 && second !== undefined && first?.upperHalf === second.name;
}

/** As an unsigned integer in the CPU's byte order. */
export function readBits(scope: Scope, place: Place, count: number, isFloat = false): bigint {
  let [value, done] = [0n, 0];
  const parts = [...partsOf(place, count)];
  if (isFloat && !scope.core.abi.littleEndian && isBackwardPair(parts)) parts.reverse();
  for (const part of parts) {
    const whole = Number.isFinite(part.size) ? part : { ...part, size: part.first + part.count };
    const bits = BigInt.asUintN(part.count, bitsOfPart(scope, whole, isFloat));
    value = scope.core.abi.littleEndian ? value | (bits << BigInt(done)) : (value << BigInt(part.count)) | bits;
    done += part.count;
  }
  return value;
}
