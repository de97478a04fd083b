/** `[offset, size, number]` or `[offset, text]`. */
export type Write = readonly [number, number, number | bigint] | readonly [number, string];

/** Bytes written at literal offsets, with no help from the layouts that read them. */
export function written(length: number, littleEndian: boolean, writes: readonly Write[]): Uint8Array<ArrayBuffer> {
  const bytes = new Uint8Array(length);
  for (const [offset, sizeOrText, number = 0] of writes) {
    const part =
      typeof sizeOrText === 'string'
        ? Array.from(sizeOrText, (character) => character.charCodeAt(0))
        : Array.from({ length: sizeOrText }, (_, index) =>
            Number((BigInt(number) >> BigInt(8 * (littleEndian ? index : sizeOrText - 1 - index))) & 0xffn),
          );
    bytes.set(part, offset);
  }
  return bytes;
}

/** Writes for values of one size that follow one another. */
export function series(offset: number, size: number, values: readonly (number | bigint)[]): Write[] {
  return values.map((value, index) => [offset + index * size, size, value]);
}
