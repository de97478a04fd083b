/** Text files as Windows also saves them: with a byte-order mark, or as the UTF-16 that PowerShell's `>` writes. */
import { type ByteSource, windowOf } from './source';
import { decodeText, startsWithAscii } from './text';

/** It reads as ASCII in any encoding, with bytes from 0x80 up for other characters. */
export interface TextFile extends ByteSource {
  /** The true characters of such a stretch. */
  textAt(offset: number, length: number): string;
}

export const MAX_SOURCE_SIZE = 64_000_000;

const UTF16_MARKS = ['\xff\xfe', '\xfe\xff'];
const UTF8_MARK = '\xef\xbb\xbf';
const SAMPLE_SIZE = 512;

/** Where Windows-1252 differs from Latin-1, from 0x80. Some versions of Node's decoder lack these. */
const WINDOWS_1252 = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';

export function asWindows1252(byte: number): string {
  return WINDOWS_1252[byte - 0x80] ?? String.fromCharCode(byte);
}

/** Every core and binary has zeros in its header, or in its trailer. This spares an archive's sources all their readers. */
export function lacksZeros(source: ByteSource): boolean {
  const lacksAt = (offset: number): boolean => !source.read(offset, SAMPLE_SIZE).includes(0);
  return lacksAt(0) && (source.size <= SAMPLE_SIZE || lacksAt(source.size - SAMPLE_SIZE));
}

/** @param invalid Gives the character for a byte that is not UTF-8, in place of an escape. */
export function textFile(source: ByteSource, invalid?: (byte: number) => string): TextFile {
  const head = source.read(0, UTF8_MARK.length);
  const low = UTF16_MARKS.findIndex((mark) => startsWithAscii(head, mark));
  if (low < 0) {
    const { size, read } = windowOf(source, startsWithAscii(head, UTF8_MARK) ? UTF8_MARK.length : 0);
    return { size, read, textAt: (offset, length) => decodeText(read(offset, length), invalid) };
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
