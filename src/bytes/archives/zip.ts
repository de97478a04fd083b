/** zip and Zip64, by the central directory, or where that is lost, by the headers before the files. */
import { crc32Of } from '../crc32';
import { Cursor, unlessDamaged } from '../cursor';
import { type ByteSource, windowOf } from '../source';
import { decodeText, startsWithAscii } from '../text';
import { unbzip2 } from '../unpack/bzip2';
import { BAD_CHECKSUM, CUT_OFF, chunksOf, type Unpacker } from '../unpack/chunks';
import { inflate, inflateSmall } from '../unpack/deflate';
import { unxz } from '../unpack/xz';
import { unzstd } from '../unpack/zstd';
import { type Archive, checkEntryCount, type Entry } from './entry';

const [LOCAL, CENTRAL, END, LOCATOR_64] = ['PK\x03\x04', 'PK\x01\x02', 'PK\x05\x06', 'PK\x06\x07'];
/** A zip that was to be split begins with one of these, also if it came to one part. */
const SPLIT_MARKS = ['PK\x07\x08', 'PK00'];
const [ENCRYPTED, SIZES_FOLLOW] = [1, 8];
const SEE_ZIP64 = 0xffffffff;
const [END_SIZE, LOCAL_SIZE, CENTRAL_SIZE] = [22, 30, 46];
const METHODS = new Map<number, Unpacker>([
  [0, (packed) => chunksOf(packed, 1 << 20)],
  [8, inflate],
  [12, unbzip2],
  [93, unzstd],
  [95, unxz],
]);

interface Header {
  readonly path: string;
  readonly flags: number;
  readonly method: number;
  /** Missing where they follow the data. */
  readonly sizes?: { readonly crc: number; readonly packed: number; readonly plain: number };
  readonly localAt: number;
  readonly end: number;
}

function headerAt(source: ByteSource, at: number, isCentral: boolean): Header {
  const fixed = new Cursor(source.read(at, isCentral ? CENTRAL_SIZE : LOCAL_SIZE), true, isCentral ? 8 : 6);
  if (!startsWithAscii(fixed.bytes, isCentral ? CENTRAL : LOCAL)) throw new RangeError('No header lies here.');
  const [flags, method, , crc, packed32, plain32] = [
    fixed.u16(),
    fixed.u16(),
    fixed.u32(),
    fixed.u32(),
    fixed.u32(),
    fixed.u32(),
  ];
  const [nameLength, extraLength] = [fixed.u16(), fixed.u16()];
  const [commentLength, , localAt32] = isCentral ? [fixed.u16(), fixed.skip(8), fixed.u32()] : [0, 0, 0];
  const rest = new Cursor(source.read(at + fixed.at, nameLength + extraLength), true);
  const path = decodeText(rest.take(nameLength)).replace(/\\(?!x[89a-f][\da-f])/g, '/');
  let wide = new Cursor(new Uint8Array(0), true);
  unlessDamaged(() => {
    while (!rest.isAtEnd) {
      const [id, data] = [rest.u16(), rest.take(rest.u16())];
      if (id === 1) wide = new Cursor(data, true);
    }
  });
  const [plain = 0, packed = 0, localAt = 0] = [plain32, packed32, localAt32].map((value) =>
    value === SEE_ZIP64 && !wide.isAtEnd ? wide.unsigned(8) : value,
  );
  const sizes = isCentral || !(flags & SIZES_FOLLOW) ? { crc, packed, plain } : undefined;
  return {
    path,
    flags,
    method,
    sizes,
    localAt: isCentral ? localAt : at,
    end: at + fixed.at + nameLength + extraLength + commentLength,
  };
}

function directoryAt(source: ByteSource): number | undefined {
  const tailAt = Math.max(0, source.size - END_SIZE - 0xffff - 20);
  const tail = source.read(tailAt, source.size - tailAt);
  const end = tail.findLastIndex((byte, at) => byte === 0x50 && startsWithAscii(tail, END, at));
  if (end < 0) return undefined;
  if (!startsWithAscii(tail, LOCATOR_64, end - 20)) return new Cursor(tail, true, end + 16).u32();
  return new Cursor(source.read(new Cursor(tail, true, end - 12).unsigned(8), 56), true, 48).unsigned(8);
}

function firstHeaderAt(source: ByteSource): number {
  return SPLIT_MARKS.some((mark) => startsWithAscii(source.read(0, 8), mark + LOCAL)) ? 4 : 0;
}

/** Its end record counts the parts before it. */
function isLastOfParts(source: ByteSource): boolean {
  const end = source.read(Math.max(0, source.size - END_SIZE), END_SIZE);
  const before = end.length === END_SIZE && startsWithAscii(end, END) ? new Cursor(end, true, 4).u16() : 0;
  return before > 0 && before < 0xffff;
}

function* headers(source: ByteSource): Generator<Header> {
  const directory = unlessDamaged(() => directoryAt(source));
  const isCentral = directory !== undefined && startsWithAscii(source.read(directory, 4), CENTRAL);
  const read = (at: number): Header | undefined => unlessDamaged(() => headerAt(source, at, isCentral));
  for (let header = read(isCentral ? directory : firstHeaderAt(source)), count = 1; header; checkEntryCount(count++)) {
    yield header;
    header = read(header.end + (isCentral ? 0 : (header.sizes?.packed ?? source.size)));
  }
}

function checked(unpack: Unpacker, sizes: Header['sizes']): Unpacker {
  return function* (packed) {
    let [crc, size] = [0, 0];
    const whole = unpack === inflate && sizes && inflateSmall(packed, sizes.plain);
    for (const chunk of whole ? [whole] : unpack(packed)) {
      [crc, size] = [crc32Of(chunk, crc), size + chunk.length];
      yield chunk;
    }
    if (!sizes || size < sizes.plain) throw new RangeError(CUT_OFF);
    if (crc !== sizes.crc) throw new RangeError(BAD_CHECKSUM);
  };
}

function* entries(source: ByteSource, name: string): Generator<Entry> {
  if (isLastOfParts(source)) {
    const damage = `${name} is the last part of a split zip. Join the parts with \`zip -s 0 ${name} --out whole.zip\`.`;
    return yield { path: name, source: windowOf(source, 0, 0), damage };
  }
  for (const { path, flags, method, sizes, localAt } of headers(source)) {
    if (path.endsWith('/')) continue;
    const dataAt = unlessDamaged(() => headerAt(source, localAt, false).end);
    const unpack = METHODS.get(method);
    if (dataAt !== undefined && unpack && !(flags & ENCRYPTED)) {
      yield {
        path,
        source: windowOf(source, dataAt, sizes?.packed),
        unpack: checked(unpack, sizes),
        statedSize: sizes?.plain,
      };
      continue;
    }
    const why =
      dataAt === undefined
        ? 'is damaged'
        : flags & ENCRYPTED
          ? 'is encrypted'
          : `is packed by method ${method}, which is not read`;
    yield { path, source: windowOf(source, 0, 0), damage: `${path} in ${name} ${why}. Try \`unzip\`.` };
  }
}

export const zip: Archive = {
  recognise: (source) =>
    [LOCAL, END].some((magic) => startsWithAscii(source.read(firstHeaderAt(source), 4), magic)) ||
    isLastOfParts(source),
  entries,
};
