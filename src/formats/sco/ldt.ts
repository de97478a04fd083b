/** The i386's segment descriptors. */
import type { Field } from '../../bytes/field';
import { hex } from '../../bytes/notation';
import { readUnsigned, type Slice } from '../../bytes/source';

const SIZE = 8;
const CALL_GATE = 0x0cn;

function describe(value: bigint, offset: number): Pick<Field, 'meaning' | 'children'> {
  const part = (shift: number, width: number): bigint => BigInt.asUintN(width, value >> BigInt(shift));
  if (value === 0n) return { meaning: 'unused' };
  const access = part(40, 8);
  const privilege = `ring ${part(45, 2)}${part(47, 1) ? '' : ', not present'}`;
  const accessField = { name: 'access', offset: offset + 5, size: 1, value: access, meaning: privilege };
  if ((access & 0x1fn) === CALL_GATE) {
    const [selector, entry] = [part(16, 16), (part(48, 16) << 16n) | part(0, 16)];
    const children = [
      { name: 'offset', offset, size: 2, value: entry, about: 'With the last two bytes' },
      { name: 'selector', offset: offset + 2, size: 2, value: selector },
      accessField,
    ];
    return { meaning: `call gate to ${hex(selector)}:${hex(entry)}`, children };
  }
  const base = (part(56, 8) << 24n) | part(16, 24);
  const units = (part(48, 4) << 16n) | part(0, 16);
  const limit = part(55, 1) ? (units << 12n) | 0xfffn : units;
  const kind = part(44, 1)
    ? `${part(54, 1) ? 32 : 16}-bit ${part(43, 1) ? 'code' : 'data'}`
    : `system type ${hex(part(40, 4))}`;
  const children = [
    { name: 'limit', offset, size: 2, value: limit, about: 'In bytes, with the low half of byte 6' },
    { name: 'base', offset: offset + 2, size: 3, value: base, about: 'With byte 7' },
    accessField,
  ];
  return { meaning: `${kind}, base ${hex(base)}, limit ${hex(limit)}`, children };
}

/** One row for each whole descriptor, named by its selector. */
export function descriptorFields({ bytes, offset }: Slice): Field[] {
  return Array.from({ length: Math.floor(bytes.length / SIZE) }, (_, index) => {
    const value = readUnsigned(bytes.subarray(index * SIZE, (index + 1) * SIZE), true);
    return {
      name: `[${index}] ${hex(index * SIZE + 7)}`,
      offset: offset + index * SIZE,
      size: SIZE,
      value,
      ...describe(value, offset + index * SIZE),
    };
  });
}
