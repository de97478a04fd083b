import { viewOf } from './scalars';
import { decodeText } from './text';

/** Reads one value after another. Reading past the end throws a `RangeError`: see `unlessDamaged`. */
export class Cursor {
  private readonly view: DataView;

  constructor(
    readonly bytes: Uint8Array,
    readonly littleEndian: boolean,
    public at = 0,
  ) {
    this.view = viewOf(bytes);
  }

  get isAtEnd(): boolean {
    return this.at >= this.bytes.length;
  }

  /** Gives where the skipped bytes begin. */
  skip(length: number): number {
    this.at += length;
    return this.at - length;
  }

  u8(): number {
    return this.view.getUint8(this.at++);
  }

  u16(): number {
    return this.view.getUint16(this.skip(2), this.littleEndian);
  }

  u32(): number {
    return this.view.getUint32(this.skip(4), this.littleEndian);
  }

  /** Exact below 2^53, which holds for sizes, offsets, and the addresses that a program is linked at. */
  unsigned(size: number): number {
    if (size === 4) return this.u32();
    if (size === 8) {
      const first = this.u32();
      const second = this.u32();
      return this.littleEndian ? second * 2 ** 32 + first : first * 2 ** 32 + second;
    }
    return size === 1 ? this.u8() : size === 2 ? this.u16() : Number(this.wide(size));
  }

  signed(size: number): number {
    return size === 4 ? this.u32() | 0 : Number(BigInt.asIntN(size * 8, this.wide(size)));
  }

  wide(size: number): bigint {
    if (size === 8) return this.view.getBigUint64(this.skip(8), this.littleEndian);
    const bytes = [...this.take(size)];
    return (this.littleEndian ? bytes.reverse() : bytes).reduce((value, byte) => (value << 8n) | BigInt(byte), 0n);
  }

  uleb(): number {
    return this.leb(false);
  }

  sleb(): number {
    return this.leb(true);
  }

  /** Exact at any width. */
  wideLeb(isSigned: boolean): bigint {
    const start = this.at;
    this.leb(false);
    const groups = [...this.bytes.subarray(start, this.at)];
    const value = groups.reduceRight((total, byte) => (total << 7n) | BigInt(byte & 0x7f), 0n);
    return isSigned ? BigInt.asIntN(groups.length * 7, value) : value;
  }

  private leb(isSigned: boolean): number {
    let value = 0;
    for (let scale = 1; scale < 2 ** 140; scale *= 128) {
      const byte = this.u8();
      if (byte < 0x80) return value + (isSigned && byte & 0x40 ? byte - 0x80 : byte) * scale;
      value += (byte & 0x7f) * scale;
    }
    throw new RangeError('A number has no end.');
  }

  take(length: number): Uint8Array {
    if (length < 0 || this.at + length > this.bytes.length) throw new RangeError('A block runs past the end.');
    return this.bytes.subarray(this.skip(length), this.at);
  }

  /** Without its terminator. */
  stringBytes(): Uint8Array {
    const bytes = this.take(this.bytes.indexOf(0, this.at) - this.at);
    this.at++;
    return bytes;
  }

  string(): string {
    return decodeText(this.stringBytes());
  }
}

/** A table that makes no sense gives nothing, and costs no other. */
export function unlessDamaged<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (error instanceof RangeError) return undefined;
    throw error;
  }
}
