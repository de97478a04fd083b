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
const MAX_SEARCHED = 16 << 20;
/** Of all its cores together. Each line has up to 48 bytes. */
const MAX_LINES = 200_000;
const MAX_IMAGE_SIZE = 1 << 24;
const SHORTEST_LINE = 16;
/** A length under 16 MB, and then a version of 0.1 to 1.7. Or an ELF32 core for Xtensa or RISC-V. */
const FIRST_LINE =
  /(?<![\w+/])(?:[A-Za-z\d+/]{4}A[A-Za-z\d+/]{2}[AB][A-Za-z\d+/]{8}|f0VMRgEBAQAAAAAAAAAAAAQA(?:Xg|8w))/;
// biome-ignore lint/suspicious/noControlCharactersInRegex: a terminal's colours begin with one
const COLOURS = /\x1b\[[\d;]*m/g;

const LOST_LINES = 'Some lines of this core are not in the log. Unless they were its last, any value may be wrong.';

function textOf(source: ByteSource): string {
  const text = textFile(source);
  const head = text.read(0, 1024);
  // A reset puts a little noise on the line, where the header of any binary file has many zeros.
  let zeros = 0;
  for (let at = head.indexOf(0); at >= 0 && zeros <= head.length / 32; at = head.indexOf(0, at + 1)) zeros++;
  if (zeros > head.length / 32 || startsWithAscii(head, 'MODULE ')) return '';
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
  const pieces = digits
    .split(/=+/, MAX_LINES)
    .map((piece) => atob(piece.length % 4 === 1 ? piece.slice(0, -1) : piece));
  const text = pieces.join('');
  return new Uint8Array(text.length).map((_, at) => text.charCodeAt(at));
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

function whole({ parts, word }: { parts: Uint8Array[]; word?: Uint8Array }): Uint8Array {
  return concatenated(word ? [...parts, word] : parts);
}

function* imagesIn(text: string): Generator<Uint8Array, void> {
  let open: { lead: string; left: number; parts: Uint8Array[]; word?: Uint8Array } | undefined;
  let linesLeft = MAX_LINES;
  const first = text.search(FIRST_LINE);
  for (const [line] of first < 0 ? [] : text.slice(text.lastIndexOf('\n', first) + 1).matchAll(/[^\r\n]+/g)) {
    if (open && (open.left <= 0 || /CORE DUMP (START|END)|rst:0x/.test(line))) {
      yield whole(open);
      open = undefined;
    }
    if (!open && !FIRST_LINE.test(line)) continue;
    if (linesLeft-- === 0) break;
    const { lead, digits } = split(line);
    if (open && lead !== open.lead) continue;
    const left = open ? open.left : statedLength(decoded(digits.slice(0, 32)));
    if (left === undefined) continue;
    const bytes = decoded(digits);
    open ??= { lead, left, parts: [] };
    // A word such as "done" is base64 too. Without padding, only a core's last line can be as short.
    open.word =
      digits.length < SHORTEST_LINE && !digits.endsWith('=') && bytes.length < open.left
        ? bytes.length > 0
          ? bytes
          : open.word
        : undefined;
    if (open.word) continue;
    open.parts.push(bytes);
    open.left -= bytes.length;
  }
  if (open) yield whole(open);
}

function isShort(image: Uint8Array): boolean {
  return !startsWithAscii(image, '\x7fELF') && image.length < (statedLength(image) ?? 0);
}

function entries(source: ByteSource, name: string): Entry[] {
  return [...imagesIn(textOf(source))].map((image, index, all) => ({
    source: memorySource(image),
    damage: isShort(image) ? LOST_LINES : undefined,
    ...(all.length === 1 ? { path: name, facts: [] } : { path: `${name}-${index + 1}` }),
  }));
}

export const serialLog: Archive = { recognise: (source) => !imagesIn(textOf(source)).next().done, entries };
