/** The headers of a pax archive of regular files and symbolic links. */
import { alignUp, concatenated } from '../source';

const BLOCK = 512;
const MAX_OCTAL_SIZE = 8 ** 11 - 1;
const encoded = (text: string): Uint8Array => new TextEncoder().encode(text);

export const TAR_END_SIZE = 2 * BLOCK;

export function tarPadding(size: number): Uint8Array {
  return new Uint8Array(alignUp(size, BLOCK) - size);
}

function block(path: string, type: string, size: number, seconds: number, target = ''): Uint8Array {
  const header = new Uint8Array(BLOCK);
  const octal = (value: number, digits: number): string => `${value.toString(8).padStart(digits, '0')}\0`;
  const [mode, owner] = [octal(0o600, 7), octal(0, 7)];
  header.set(encoded(path).subarray(0, 100));
  header.set(encoded(`${mode}${owner}${owner}${octal(size, 11)}${octal(seconds, 11)}${' '.repeat(8)}${type}`), 100);
  header.set(encoded(target).subarray(0, 100), 157);
  header.set(encoded('ustar\x0000'), 257);
  header.set(
    encoded(
      octal(
        header.reduce((sum, byte) => sum + byte, 0),
        6,
      ),
    ),
    148,
  );
  return header;
}

/** Its length counts the digits of its length. */
function record(key: string, value: string): string {
  const rest = ` ${key}=${value}\n`;
  const size = encoded(rest).length;
  return `${size + String(size + String(size).length).length}${rest}`;
}

const fits = (path: string): boolean => /^[ -~]{1,100}$/.test(path);

function extended(values: Readonly<Record<string, string>>, header: Uint8Array, seconds: number): Uint8Array {
  const records = concatenated(Object.entries(values).map(([key, value]) => encoded(record(key, value))));
  return concatenated([block('PaxHeader', 'x', records.length, seconds), records, tarPadding(records.length), header]);
}

export function tarHeader(path: string, size: number, seconds: number): Uint8Array {
  const header = block(path, '0', size > MAX_OCTAL_SIZE ? 0 : size, seconds);
  return fits(path) && size <= MAX_OCTAL_SIZE ? header : extended({ path, size: String(size) }, header, seconds);
}

export function tarLink(path: string, target: string, seconds: number): Uint8Array {
  const header = block(path, '2', 0, seconds, target);
  return fits(path) && fits(target) ? header : extended({ path, linkpath: target }, header, seconds);
}
