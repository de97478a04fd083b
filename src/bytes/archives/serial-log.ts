/**
 * The cores that an ESP32 printed to its serial port. Each line is base64 with its own padding. People copy them with
 * or without the lines that mark them, and terminals add colours and times, so a core is known by its first line.
 */
import { viewOf } from '../scalars';
import { type ByteSource, concatenated, memorySource } from '../source';
import { byteString, startsWithAscii } from '../text';
import { textFile } from '../text-file';
import type { Archive, Entry } from './entry';

/** Of a longer log, this much of the end is read. */
const MAX_SEARCHED = 32 << 20;
const MAX_IMAGE_SIZE = 1 << 24;
/** A length under 16 MB, and then a version of 0.1 to 1.7. Or an ELF32 core for Xtensa or RISC-V. */
const FIRST_LINE =
  /(?<![\w+/])(?:[A-Za-z\d+/]{4}A[A-Za-z\d+/]{2}[AB][A-Za-z\d+/]{8}|f0VMRgEBAQAAAAAAAAAAAAQA(?:Xg|8w))/;
// biome-ignore lint/suspicious/noControlCharactersInRegex: a terminal's colours begin with one
const COLOURS = /\x1b\[[\d;]*m/g;

function textOf(source: ByteSource): string {
  const text = textFile(source);
  const head = text.read(0, 1024);
  // A reset puts a little noise on the line, where the header of any binary file has many zeros.
  if (head.filter((byte) => byte === 0).length > head.length / 32 || startsWithAscii(head, 'MODULE ')) return '';
  return byteString(text.read(Math.max(0, text.size - MAX_SEARCHED), MAX_SEARCHED)).replace(COLOURS, '');
}

/** The base64 that ends a line, and the look of what a terminal put before it. */
function split(line: string): { lead: string; digits: string } {
  const text = line.trimEnd();
  let start = text.length;
  while (start > 0 && /[A-Za-z\d+/=]/.test(text.charAt(start - 1))) start--;
  return { lead: text.slice(0, start).replace(/[\d\s]+/g, ''), digits: text.slice(start) };
}

/** Pieces whose line ends were lost are told apart by their padding. */
function decoded(digits: string): Uint8Array {
  const pieces = digits.split(/=+/).map((piece) => atob(piece.length % 4 === 1 ? piece.slice(0, -1) : piece));
  return Uint8Array.from(pieces.join(''), (character) => character.charCodeAt(0));
}

/** How long the core that begins with these bytes is. A bare ELF file does not say. */
function statedLength(head: Uint8Array): number | undefined {
  if (startsWithAscii(head, '\x7fELF')) return MAX_IMAGE_SIZE;
  const [minor = 0, major = 0, chip = 0, zero] = head.subarray(4);
  const length = head.length < 12 ? 0 : viewOf(head).getUint32(0, true);
  // The third word is a count of tasks or the chip's revision.
  const isHeader = length >= 64 && major <= 1 && minor < 8 && major + minor > 0 && chip < 64 && zero === 0;
  return isHeader && viewOf(head).getUint32(8, true) < 4096 ? length : undefined;
}

function* imagesIn(text: string): Generator<Uint8Array, void> {
  let open: { lead: string; left: number; parts: Uint8Array[] } | undefined;
  for (const [line] of FIRST_LINE.test(text) ? text.matchAll(/[^\r\n]+/g) : []) {
    if (open && (open.left <= 0 || /CORE DUMP (START|END)|rst:0x/.test(line))) {
      yield concatenated(open.parts);
      open = undefined;
    }
    if (!open && !FIRST_LINE.test(line)) continue;
    const { lead, digits } = split(line);
    if (open && lead !== open.lead) continue;
    const bytes = decoded(digits);
    const left = open ? open.left : statedLength(bytes);
    if (left === undefined) continue;
    open ??= { lead, left, parts: [] };
    open.parts.push(bytes);
    open.left -= bytes.length;
  }
  if (open) yield concatenated(open.parts);
}

function entries(source: ByteSource, name: string): Entry[] {
  return [...imagesIn(textOf(source))].map((image, index, all) => ({
    source: memorySource(image),
    ...(all.length === 1 ? { path: name, facts: [] } : { path: `${name}-${index + 1}` }),
  }));
}

export const serialLog: Archive = { recognise: (source) => !imagesIn(textOf(source)).next().done, entries };
