/** tar, from the Seventh Edition's to GNU's and pax, with all four ways to store a sparse file. Members are read in place. */
import { alignUp, type ByteSource, readUnsigned, windowOf } from '../source';
import { cString, decodeText, startsWithAscii } from '../text';
import { type Archive, checkEntryCount, type Entry, type Item } from './entry';
import { sparseSource } from './sparse';

const BLOCK = 512;
const MAX_METADATA = 1 << 26;
const [SPACE, ZERO] = [0x20, 0x30];
const REGULAR_TYPES = ['', '0', '7', 'S'];
const OTHER_KINDS: Readonly<Partial<Record<string, Item['kind']>>> = {
  1: 'hard link',
  2: 'link',
  3: 'special',
  4: 'special',
  5: 'folder',
  6: 'special',
};

/** Octal text, or with the top bit set, binary. */
function numberIn(header: Uint8Array, at: number, length: number): number {
  const bytes = header.subarray(at, at + length);
  if ((bytes[0] ?? 0) & 0x80) return Number(readUnsigned(bytes.subarray(1), false));
  let [value, index] = [0, 0];
  while (bytes[index] === SPACE) index++;
  for (let byte = bytes[index] ?? 0; byte >> 3 === ZERO >> 3; byte = bytes[++index] ?? 0)
    value = value * 8 + byte - ZERO;
  return value;
}

function isHeader(header: Uint8Array): boolean {
  if (header.length !== BLOCK || header[0] === 0) return false;
  const stated = numberIn(header, 148, 8);
  if (stated === 0) return false;
  let sum = 0;
  for (let at = 0; at < BLOCK; at++) sum += at >= 148 && at < 156 ? 0x20 : (header[at] ?? 0);
  return sum === stated;
}

type Records = [key: string, value: string][];

function paxRecords(bytes: Uint8Array): Records {
  const records: Records = [];
  for (let at = 0, length = 0; at < bytes.length; at += length) {
    length = Number.parseInt(decodeText(bytes.subarray(at, at + 12)), 10);
    const [, key, value = ''] =
      /^\d+ ([^=]+)=(.*)\n$/s.exec(decodeText(bytes.subarray(at, at + Math.max(0, length)))) ?? [];
    if (key === undefined) break;
    records.push([key, value]);
  }
  return records;
}

function whole(text: string | undefined): number {
  return /^\d{1,15}$/.test(text ?? '') ? Number(text) : 0;
}

/** GNU's own map is in the header, and goes on in further blocks before the data. */
function oldSparseMap(source: ByteSource, headerAt: number): { map: number[]; dataAt: number } {
  const map: number[] = [];
  for (let at = headerAt; ; at += BLOCK) {
    const block = source.read(at, BLOCK);
    const [first, count] = at === headerAt ? [386, 4] : [0, 21];
    for (let field = first; field < first + 24 * count && block[field]; field += 24)
      map.push(numberIn(block, field, 12), numberIn(block, field + 12, 12));
    if (!block[first + 24 * count] || at - headerAt > MAX_METADATA) return { map, dataAt: at + BLOCK };
  }
}

/** In format 1.0, the data begins with a count and the map, a number to a line. */
function withLeadingMap(stored: ByteSource, size: number): ByteSource {
  const count = whole(decodeText(stored.read(0, 20)).split('\n')[0]);
  const bytes = stored.read(0, Math.min(MAX_METADATA, 21 * (2 * count + 1)));
  const numbers: number[] = [];
  let at = 0;
  for (let end = bytes.indexOf(10); end >= 0 && numbers.length <= 2 * count; end = bytes.indexOf(10, at)) {
    numbers.push(whole(decodeText(bytes.subarray(at, end))));
    at = end + 1;
  }
  return sparseSource(windowOf(stored, alignUp(at, BLOCK)), numbers.slice(1), numbers.length > 2 * count ? size : 0);
}

function paxContent(stored: ByteSource, records: Records): ByteSource {
  if (records.length === 0) return stored;
  const named = new Map(records);
  const size = named.get('GNU.sparse.realsize') ?? named.get('GNU.sparse.size');
  if (size === undefined) return stored;
  if (named.has('GNU.sparse.major')) return withLeadingMap(stored, whole(size));
  const listed = records.filter(([key]) => /^GNU\.sparse\.(offset|numbytes)$/.test(key)).map(([, value]) => value);
  return sparseSource(stored, (named.get('GNU.sparse.map')?.split(',') ?? listed).map(whole), whole(size));
}

/** It reads only forwards. `isJoined` is for several archives in a row. */
export function* tarItems(source: ByteSource, name: string, isJoined = false): Generator<Item> {
  let records: Records = [];
  for (let at = 0, count = 1; at < source.size; checkEntryCount(count++ / 4)) {
    const header = source.read(at, BLOCK);
    if (!isHeader(header)) {
      // Two blocks of zeros end an archive. Anything else is damage, which hides the rest.
      if (header.some(Boolean))
        yield {
          kind: 'file',
          path: name,
          source: windowOf(source, 0, 0),
          damage: `${name} is cut off or damaged at byte ${at}.`,
        };
      else if (isJoined && header.length === BLOCK) {
        at += BLOCK;
        continue;
      }
      return;
    }
    const type = cString(header.subarray(156, 157));
    const kind = REGULAR_TYPES.includes(type) ? 'file' : OTHER_KINDS[type];
    const named = new Map(kind ? records : []);
    const size = named.has('size') ? whole(named.get('size')) : numberIn(header, 124, 12);
    const { map, dataAt } = type === 'S' ? oldSparseMap(source, at) : { map: undefined, dataAt: at + BLOCK };
    const stored = windowOf(source, dataAt, size);
    at = dataAt + alignUp(size, BLOCK);

    if (type === 'x' || type === 'X') records = [...records.slice(-1), ...paxRecords(stored.read(0, MAX_METADATA))];
    else if (type === 'L') records = [...records, ['path', cString(stored.read(0, 1 << 16))]];
    else if (type === 'K') records = [...records, ['linkpath', cString(stored.read(0, 1 << 16))]];
    else if (kind) {
      const prefix = startsWithAscii(header, 'ustar\0', 257) ? cString(header.subarray(345, 500)) : '';
      const path =
        named.get('GNU.sparse.name') ??
        named.get('path') ??
        [prefix, cString(header.subarray(0, 100))].filter(Boolean).join('/');
      const content = map ? sparseSource(stored, map, numberIn(header, 483, 12)) : paxContent(stored, records);
      yield {
        kind,
        path,
        target: kind === 'file' ? undefined : (named.get('linkpath') ?? cString(header.subarray(157, 257))),
        source: content,
        damage: stored.size < size ? `${name} ends in the middle of ${path}.` : undefined,
      };
    }
    if (!'xXLK'.includes(type) || type === '') records = [];
  }
}

function* entries(source: ByteSource, name: string): Generator<Entry | undefined> {
  for (const item of tarItems(source, name)) yield item.kind === 'file' ? item : undefined;
}

export const tar: Archive = { recognise: (source) => isHeader(source.read(0, BLOCK)), entries };
