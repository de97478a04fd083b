import { FieldType } from '../bytes/field';
import { type Float, float32, float64 } from '../bytes/floats';
import { bitNames } from '../bytes/notation';
import { bits } from '../bytes/scalars';
import type { Member, Members } from '../bytes/struct';
import { GENERAL, type Register, type Registers } from '../model/cpu';

export const FLOATING = 'floating point';
export const VECTOR = 'vector';
export const SYSTEM = 'system';

export type Slot = FieldType<bigint>;

/** A register saved in `size` bytes. */
export function slot(size: number, group = GENERAL): Slot {
  const { codec } = bits(size).described(() => ({ registerGroup: group }));
  return new FieldType({ ...codec, registers: (_, name, own) => [{ name, codec: own, offset: 0 }] });
}

/** A register that fills only the low bits of its slot. The rest can be junk. */
export function low(bitCount: number, type: Slot): Slot {
  return type.adjusted((value) => BigInt.asUintN(bitCount, value));
}

/** A register that never holds an address. */
export function notPointer(type: Slot): Slot {
  return type.explained(() => '');
}

export function flagsSlot(type: Slot, names: string, firstBit = 0): Slot {
  return type.explained((value) => bitNames(value, names, firstBit));
}

export function floatSlot(size: number, decode: (bits: bigint) => Float, group = FLOATING): Slot {
  return slot(size, group).described((value) => {
    const float = decode(value);
    return { float, meaning: float.text };
  });
}

export const single = floatSlot(4, float32);
export const double = floatSlot(8, float64);

/** Expands a list such as `x0..x30 sp` or `ymm0h..ymm15h`. */
export function registerNames(list: string): string[] {
  return list.split(/\s+/).flatMap((item) => {
    const [, prefix, first, suffix, last] = /^([a-z]+)(\d+)([a-z]*)\.\.[a-z]+(\d+)/.exec(item) ?? [];
    if (!prefix) return item;
    return range(Number(last) - Number(first) + 1).map((index) => `${prefix}${Number(first) + index}${suffix}`);
  });
}

export function range(count: number): number[] {
  return Array.from({ length: count }, (_, index) => index);
}

/** A member of `type` for each name in the list, unless `special` has another type for it. */
export function slots(list: string, type: Member, special: Members = {}): Members {
  return Object.fromEntries(registerNames(list).map((name) => [name, special[name] ?? type]));
}

/** Adds a register made of others, the most significant first, if all of them were saved. */
export function join(registers: Registers, name: string, group: string, partNames: readonly string[]): void {
  let value = 0n;
  let size = 0;
  for (const partName of partNames) {
    const part = registers.get(partName);
    if (!part) return;
    value = (value << BigInt(part.size * 8)) | part.value;
    size += part.size;
  }
  registers.set(name, { name, group, value, size });
}

/** Adds the single or double that lies `shift` bits up in `whole`. */
export function addFloat(
  registers: Registers,
  name: string,
  whole: Register | undefined,
  size: 4 | 8,
  shift = 0n,
): void {
  if (!whole) return;
  const value = BigInt.asUintN(size * 8, whole.value >> shift);
  registers.set(name, { name, group: FLOATING, value, size, float: (size === 4 ? float32 : float64)(value) });
}

/** Drops the halves that exist only to be joined. */
export function drop(registers: Registers, list: string): void {
  for (const name of registerNames(list)) registers.delete(name);
}
