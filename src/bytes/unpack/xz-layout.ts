/** Where the parts of an xz stream end, found without unpacking them. */
import { alignUp, type ByteSource } from '../source';
import { startsWithAscii } from '../text';

export const UNCHECKED_HEADER = Uint8Array.of(0xfd, 0x37, 0x7a, 0x58, 0x5a, 0, 0, 0, 0xff, 0x12, 0xd9, 0x41);
const FOOTER_SIZE = 12;

export const hasSha256 = (stream: ByteSource): boolean => startsWithAscii(stream.read(0, 8), '\xfd7zXZ\0\0\x0a');

/** Where a block's check begins, which in a cut-off file is past its end. At the index there is no block. */
export function blockEnd(stream: ByteSource, start: number): number | undefined {
  const [words] = stream.read(start, 1);
  if (!words) return undefined;
  for (let at = start + 4 * (words + 1); ; ) {
    const [control = 0, ...rest] = stream.read(at, 5);
    if (control === 0) return alignUp(at + 1, 4);
    const [headerSize, sizeAt] = control < 0x80 ? [3, 0] : [control < 0xc0 ? 5 : 6, 2];
    at += headerSize + 256 * (rest[sizeAt] ?? 0) + (rest[sizeAt + 1] ?? 0) + 1;
  }
}

/** From the index to the end of the footer and its padding. */
export function streamEnd(stream: ByteSource, index: number): number | undefined {
  let at = index + 1;
  function number(): number {
    for (let [value, scale] = [0, 1]; ; scale *= 128) {
      const [byte = 0] = stream.read(at++, 1);
      value += scale * (byte & 0x7f);
      if (byte < 0x80) return value;
    }
  }
  for (let left = 2 * number(); left > 0 && at < stream.size; left--) number();
  at = alignUp(at, 4) + 4 + FOOTER_SIZE;
  if (!startsWithAscii(stream.read(at - 2, 2), 'YZ')) return undefined;
  while (startsWithAscii(stream.read(at, 4), '\0\0\0\0')) at += 4;
  return at;
}
