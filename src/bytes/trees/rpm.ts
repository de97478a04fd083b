/** An RPM package: a lead, a signature and a header, which have one form, and then the payload. */
import { lazy } from '../lazy';
import { Refusal } from '../refusal';
import { viewOf } from '../scalars';
import { alignUp, type ByteSource, readUnsigned, windowOf } from '../source';
import { decodeText, startsWithAscii } from '../text';
import { compressionOf } from '../unpack';
import type { TreeFormat } from '.';
import { cpioItems, type FileFacts, kindOf } from './cpio';
import type { Layer } from './layer';

const LEAD_SIZE = 96;
const ENTRY_SIZE = 16;
const MAX_HEADER_SIZE = 1 << 28;
const TAGS = {
  sizes: 1028,
  modes: 1030,
  flags: 1037,
  inodes: 1096,
  folderIndexes: 1116,
  names: 1117,
  folders: 1118,
  longSizes: 5008,
};
/** A file that is listed, and not in the payload. */
const GHOST = 64;

function headerAt(source: ByteSource, at: number): ByteSource {
  const head = source.read(at, ENTRY_SIZE);
  const isHeader = head.length === ENTRY_SIZE && startsWithAscii(head, '\x8e\xad\xe8');
  const size = isHeader ? ENTRY_SIZE * (1 + viewOf(head).getUint32(8)) + viewOf(head).getUint32(12) : Number.NaN;
  if (!(size <= MAX_HEADER_SIZE && at + size < source.size))
    throw new Refusal('It is cut off or damaged before its files begin');
  return windowOf(source, at, size);
}

function filesIn(header: ByteSource): FileFacts[] {
  const bytes = header.read(0, header.size);
  const view = viewOf(bytes);
  const dataAt = ENTRY_SIZE * (1 + view.getUint32(8));
  function listOf<T>(tag: number, endOf: (at: number) => number, read: (item: Uint8Array) => T): T[] {
    let entry = ENTRY_SIZE;
    while (entry < dataAt && view.getUint32(entry) !== tag) entry += ENTRY_SIZE;
    const list: T[] = [];
    if (entry >= dataAt) return list;
    for (
      let at = dataAt + view.getUint32(entry + 8);
      at < bytes.length && list.length < view.getUint32(entry + 12);
      at = endOf(at)
    )
      list.push(read(bytes.subarray(at, endOf(at))));
    return list;
  }
  const numbers = (tag: number, width: number): number[] =>
    listOf(
      tag,
      (at) => at + width,
      (item) => Number(readUnsigned(item, false)),
    );
  const strings = (tag: number): string[] =>
    listOf(
      tag,
      (at) => bytes.indexOf(0, at) + 1 || bytes.length,
      (item) => decodeText(item.subarray(0, -1)),
    );

  const [folders, folderIndexes] = [strings(TAGS.folders), numbers(TAGS.folderIndexes, 4)];
  const [modes, inodes, flags] = [numbers(TAGS.modes, 2), numbers(TAGS.inodes, 4), numbers(TAGS.flags, 4)];
  const sizes = [...numbers(TAGS.longSizes, 8), ...numbers(TAGS.sizes, 4)];
  const linkCounts = new Map<number, number>();
  for (const [index, inode] of inodes.entries())
    if (kindOf(modes[index] ?? 0) === 'file' && !((flags[index] ?? 0) & GHOST))
      linkCounts.set(inode, (linkCounts.get(inode) ?? 0) + 1);
  return strings(TAGS.names).map((name, index) => ({
    path: `${folders[folderIndexes[index] ?? 0] ?? ''}${name}`,
    mode: modes[index] ?? 0,
    inode: inodes[index] ?? 0,
    linkCount: linkCounts.get(inodes[index] ?? 0) ?? 1,
    size: sizes[index] ?? 0,
  }));
}

function layers(source: ByteSource, name: string): Layer[][] {
  const at = alignUp(LEAD_SIZE + headerAt(source, LEAD_SIZE).size, 8);
  const header = headerAt(source, at);
  const packed = windowOf(source, at + header.size);
  if (!compressionOf(packed) && !startsWithAscii(packed.read(0, 5), '07070'))
    throw new Refusal('Its files are packed in a way that is not read, such as lzma: unpack it with `rpm2cpio`');
  const files = lazy(() => filesIn(header));
  return [[{ name, packed, list: (content) => cpioItems(content, files) }]];
}

export const rpm: TreeFormat = {
  recognise: (source) => startsWithAscii(source.read(0, 4), '\xed\xab\xee\xdb'),
  layers,
};
