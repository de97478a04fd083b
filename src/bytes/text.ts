const strictUtf8 = new TextDecoder('utf-8', { fatal: true, ignoreBOM: true });

function tryUtf8(bytes: Uint8Array): string | undefined {
  try {
    return strictUtf8.decode(bytes);
  } catch {
    return undefined;
  }
}

function escapedByte(byte: number): string {
  return `\\x${byte.toString(16).padStart(2, '0')}`;
}

/** UTF-8, with each byte that is not valid written as `\xNN`, or as `invalid` has it. */
export function decodeText(bytes: Uint8Array, invalid = escapedByte): string {
  // For a short name, starting the decoder costs more than the work.
  if (bytes.length <= 16 && bytes.every((byte) => byte < 0x80))
    return bytes.reduce((text, byte) => text + String.fromCharCode(byte), '');
  const whole = tryUtf8(bytes);
  if (whole !== undefined) return whole;
  let text = '';
  for (let at = 0; at < bytes.length; ) {
    const lead = bytes[at] ?? 0;
    const length = lead < 0xc2 ? 1 : lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
    const isMultiByte = length > 1 && ((bytes[at + 1] ?? 0) & 0xc0) === 0x80;
    const character =
      lead < 0x80 ? String.fromCharCode(lead) : isMultiByte ? tryUtf8(bytes.subarray(at, at + length)) : undefined;
    text += character ?? invalid(lead);
    at += character === undefined ? 1 : length;
  }
  return text;
}

export function untilNul(bytes: Uint8Array): Uint8Array {
  const end = bytes.indexOf(0);
  return end < 0 ? bytes : bytes.subarray(0, end);
}

/** A C string that may fill its array without a terminator. */
export function cString(bytes: Uint8Array): string {
  return decodeText(untilNul(bytes));
}

export function startsWithAscii(bytes: Uint8Array, text: string, at = 0): boolean {
  for (let index = 0; index < text.length; index++) if (bytes[at + index] !== text.charCodeAt(index)) return false;
  return true;
}

/** Controls, and the invisible marks that reorder or hide text. */
const UNSAFE_CHARACTERS = /[\p{Cc}\u061c\u200b\u200e\u200f\u2028-\u202e\u2060-\u2069\ufeff]/gu;

const SHORT_ESCAPES: Readonly<Record<string, string>> = { '\n': '\\n', '\r': '\\r', '\t': '\\t' };

function unicodeEscape(character: string): string {
  return `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
}

/** Makes text from a core harmless in a terminal or a page. */
export function printable(text: string): string {
  return text.replace(UNSAFE_CHARACTERS, (character) => {
    const code = character.charCodeAt(0);
    return SHORT_ESCAPES[character] ?? (code < 0x80 ? escapedByte(code) : unicodeEscape(character));
  });
}

/** JSON escapes only the ASCII controls. The others would reach a terminal too. */
export function harmlessJson(value: unknown, indent?: number): string {
  return JSON.stringify(value, undefined, indent).replace(/[\x7f-\uffff]+/g, (run) =>
    run.replace(UNSAFE_CHARACTERS, unicodeEscape),
  );
}

/** The text that these bytes begin with, if they read as a C string of at least `minLength` characters. */
export function textAtStart(bytes: Uint8Array, minLength: number): string | undefined {
  const body = untilNul(bytes);
  if (body.length < minLength) return undefined;
  if (body.some((byte) => byte === 0x7f || (byte < 0x20 && byte !== 9 && byte !== 10 && byte !== 13))) return undefined;
  // Without a terminator, the last character may have been cut in two.
  for (let cut = 0; cut <= (body.length === bytes.length ? 3 : 0) && body.length - cut >= minLength; cut++) {
    const text = tryUtf8(body.subarray(0, body.length - cut));
    if (text !== undefined) return text;
  }
  return undefined;
}

/** A backslash separates only in a path that begins as Windows's do. */
export function baseName(path: string): string {
  const isWindows = /^([a-z]:|\\\\|\\[a-z?]{2})/i.test(path) && !/^\\x[\da-f]{2}/.test(path);
  return path.slice(Math.max(path.lastIndexOf('/'), isWindows ? path.lastIndexOf('\\') : -1) + 1) || path;
}

/** Joins arguments so that a shell would split them the same way. */
export function shellWords(words: readonly string[]): string {
  const quoted = (word: string): string => `'${word.replaceAll("'", "'\\''")}'`;
  return words.map((word) => (/^[\p{L}\p{N}_@%+=:,./-]+$/u.test(word) ? word : quoted(word))).join(' ');
}

const utf16 = new TextDecoder('utf-16le');

/** A character for each byte, of the same number. The decoder called "latin1" would change those from 0x80 to 0x9f. */
export function byteString(bytes: Uint8Array): string {
  return utf16.decode(new Uint16Array(bytes));
}
