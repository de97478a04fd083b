/** An RPM's payload: cpio with ASCII headers, or with only an index into the package's own list of files. */
import { checkEntryCount, type Item } from '../archives/entry';
import { alignUp, type ByteSource, windowOf } from '../source';
import { byteString, cString } from '../text';
import { CORRUPT, CUT_OFF } from '../unpack/chunks';

export interface FileFacts {
  readonly path: string;
  readonly mode: number;
  readonly inode: number;
  readonly linkCount: number;
  readonly size: number;
}

const HEADER_SIZE = 110;
const STRIPPED_SIZE = 14;
const MAX_PATH = 1 << 16;
const KINDS: Readonly<Partial<Record<number, Item['kind']>>> = { 4: 'folder', 8: 'file', 10: 'link' };

export function kindOf(mode: number): Item['kind'] {
  return KINDS[(mode >> 12) & 15] ?? 'special';
}

export function* cpioItems(source: ByteSource, listed: () => readonly FileFacts[]): Generator<Item> {
  /** Of a file's several names, only the last comes with its bytes. */
  const earlierNames = new Map<number, string[]>();
  for (let at = 0, count = 1; ; checkEntryCount(count++ / 4)) {
    const header = byteString(source.read(at, HEADER_SIZE));
    const field = (index: number): number => Number.parseInt(header.slice(6 + 8 * index, 14 + 8 * index), 16);
    const isStripped = /^07070X[\da-f]{8}/i.test(header);
    if (!isStripped && !/^07070[12][\da-f]{104}$/i.test(header))
      throw new RangeError(header.length < HEADER_SIZE ? CUT_OFF : CORRUPT);
    const facts = isStripped
      ? listed()[field(0)]
      : {
          path: cString(source.read(at + HEADER_SIZE, Math.min(field(11), MAX_PATH))),
          mode: field(1),
          inode: field(0),
          linkCount: field(4),
          size: field(6),
        };
    if (!facts) throw new RangeError(CORRUPT);
    const { path, inode, linkCount } = facts;
    if (path === 'TRAILER!!!') return;

    const kind = kindOf(facts.mode);
    const others = (kind === 'file' && linkCount > 1 && earlierNames.get(inode)) || [];
    const awaitsBytes = kind === 'file' && others.length + 1 < linkCount && (isStripped || facts.size === 0);
    const size = awaitsBytes || (isStripped && kind !== 'file' && kind !== 'link') ? 0 : facts.size;
    const dataAt = alignUp(at + (isStripped ? STRIPPED_SIZE : HEADER_SIZE + field(11)), 4);
    at = alignUp(dataAt + size, 4);
    if (awaitsBytes) {
      others.push(path);
      earlierNames.set(inode, others);
      continue;
    }
    const content = windowOf(source, dataAt, size);
    yield { kind, path, source: content, target: kind === 'link' ? cString(content.read(0, MAX_PATH)) : undefined };
    for (const other of others.splice(0))
      yield { kind: 'hard link', path: other, target: path, source: windowOf(source, 0, 0) };
  }
}
