/** Text files as Windows also saves them: with a byte-order mark, or as the UTF-16 that PowerShell's `>` writes. */
import { type ByteSource, windowOf } from './source';
import { decodeText } from './text';

/** It reads as ASCII in any encoding, with bytes from 0x80 up for other characters. */
export interface TextFile extends ByteSource {
  /** The true characters of such a stretch. */
  textAt(offset: number, length: number): string;
}

const UTF16_MARKS = ['255,254', '254,255'];

/** Where Windows-1252 differs from Latin-1, from 0x80. Some versions of Node's decoder lack these. */
const WINDOWS_1252 = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';

export function asWindows1252(byte: number): string {
  return WINDOWS_1252[byte - 0x80] ?? String.fromCharCode(byte);
}

/** @param invalid Gives the character for a byte that is not UTF-8, in place of an escape. */
export function textFile(source: ByteSource, invalid?: (byte: number) => string): TextFile {
  const low = UTF16_MARKS.indexOf(source.read(0, 2).join());
  if (low < 0) {
    const body = windowOf(source, source.read(0, 3).join() === '239,187,191' ? 3 : 0);
    return { ...body, textAt: (offset, length) => decodeText(body.read(offset, length), invalid) };
  }
  const body = windowOf(source, 2);
  const decoder = new TextDecoder(low === 0 ? 'utf-16le' : 'utf-16be');
  return {
    size: Math.floor(body.size / 2),
    read(offset, length) {
      const units = body.read(2 * offset, 2 * length);
      return new Uint8Array(units.length >> 1).map((_, at) =>
        units[2 * at + 1 - low] ? 0x80 : (units[2 * at + low] ?? 0),
      );
    },
    textAt: (offset, length) => decoder.decode(body.read(2 * offset, 2 * length)),
  };
}
