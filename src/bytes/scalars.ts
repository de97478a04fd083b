import { type Field, FieldType } from './field';
import { byteSize, hexBytes, type Names } from './notation';
import { type Abi, readUnsigned, type Slice } from './source';
import { cString } from './text';

type Read<T> = (view: DataView, at: number, abi: Abi) => T;

const UNSIGNED: Names = { 1: 'uint8_t', 2: 'uint16_t', 4: 'uint32_t', 8: 'uint64_t', 16: '__uint128_t' };
const SIGNED: Names = { 1: 'int8_t', 2: 'int16_t', 4: 'int32_t', 8: 'int64_t' };

const bytesType = (length: number): string => `uint8_t[${length}]`;

function integer<T extends number | bigint>(
  size: (abi: Abi) => number,
  read: Read<T>,
  decimal = true,
  types = UNSIGNED,
): FieldType<T> {
  return new FieldType<T>({
    size,
    align: (abi) => Math.min(size(abi), abi.maxAlign),
    read,
    describe: (value, { abi }) => ({ type: types[size(abi)] ?? bytesType(size(abi)), value: BigInt(value), decimal }),
  });
}

function fixed<T extends number | bigint>(size: number, read: Read<T>, decimal = true): FieldType<T> {
  return integer(() => size, read, decimal);
}

function signed(size: number, read: Read<number>): FieldType<number> {
  return integer(() => size, read, true, SIGNED);
}

function bytesAt(view: DataView, at: number, length: number): Uint8Array {
  return new Uint8Array(view.buffer, view.byteOffset + at, length);
}

export function readWord(view: DataView, at: number, { wordSize, littleEndian }: Abi): bigint {
  if (wordSize === 8) return view.getBigUint64(at, littleEndian);
  return BigInt(wordSize === 4 ? view.getUint32(at, littleEndian) : view.getUint16(at, littleEndian));
}

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

export const u8 = fixed(1, (view, at) => view.getUint8(at));
export const i8 = signed(1, (view, at) => view.getInt8(at));
export const u16 = fixed(2, (view, at, abi) => view.getUint16(at, abi.littleEndian));
export const i16 = signed(2, (view, at, abi) => view.getInt16(at, abi.littleEndian));
export const u32 = fixed(4, (view, at, abi) => view.getUint32(at, abi.littleEndian));
export const i32 = signed(4, (view, at, abi) => view.getInt32(at, abi.littleEndian));
export const u64 = fixed(8, (view, at, abi) => view.getBigUint64(at, abi.littleEndian), false);

/** C's `unsigned long`, or a pointer. */
export const word = integer((abi) => abi.wordSize, readWord, false);

/** C's `long`. */
export const signedWord = integer(
  (abi) => abi.wordSize,
  (view, at, abi) => BigInt.asIntN(abi.wordSize * 8, readWord(view, at, abi)),
  true,
  SIGNED,
);

/** An unsigned integer of any width, never padded. */
export function bits(size: number): FieldType<bigint> {
  const read: Read<bigint> = (view, at, { littleEndian }) =>
    size === 8 ? view.getBigUint64(at, littleEndian) : readUnsigned(bytesAt(view, at, size), littleEndian);
  return new FieldType({ ...fixed(size, read, false).codec, align: () => 1 });
}

/** A count of bytes. */
export function sized<N extends number | bigint>(type: FieldType<N>, about?: string): FieldType<N> {
  return type.described((value) => ({ about, meaning: value >= 1000 ? byteSize(value) : undefined }));
}

export function chars(length: number): FieldType<string> {
  return new FieldType({
    size: () => length,
    align: () => 1,
    read: (view, at) => cString(bytesAt(view, at, length)),
    describe: (value, { bytes }) => ({ type: `char[${bytes.length}]`, value: `"${value}"` }),
  });
}

const RAW_PREVIEW = 16;

function preview(bytes: Uint8Array, length: number): string {
  return hexBytes(bytes.subarray(0, RAW_PREVIEW), ' ') + (length > RAW_PREVIEW ? ' …' : '');
}

export function raw(length: number): FieldType<Uint8Array> {
  return new FieldType({
    size: () => length,
    align: () => 1,
    read: (view, at) => bytesAt(view, at, length),
    describe: (bytes) => ({ type: bytesType(length), value: preview(bytes, length) }),
  });
}

/** A row for bytes whose layout is not known. `slice` need hold only their start. */
export function rawField(name: string, slice: Slice, about: string, size = slice.bytes.length): Field {
  return { name, offset: slice.offset, size, type: bytesType(size), value: preview(slice.bytes, size), about };
}
