/** NT_FILE: a count and a page size, then the start, end and offset of each mapping, and then each one's path. */
import type { Field } from '../../bytes/field';
import { word } from '../../bytes/scalars';
import { type Slice, subSlice } from '../../bytes/source';
import { type Decoder, struct } from '../../bytes/struct';
import { baseName, decodeText } from '../../bytes/text';
import { checkMappingCount } from './container';
import type { MappedFile } from './dialect';

const head = struct('NT_FILE', {
  count: word.decimal().means('Number of mappings'),
  page_size: word.decimal().means('The unit of file_ofs'),
});

const range = struct('range', {
  start: word.address(),
  end: word,
  file_ofs: word.means('Offset in the mapped file, in pages'),
});

interface Entry {
  readonly file: MappedFile;
  readonly range: Slice;
  readonly path: { readonly offset: number; readonly size: number };
}

/** Some 64-bit MIPS kernels write 8-byte words into a 32-bit core. One half of each is then 0. */
function withTrueWordSize(slice: Slice): Slice {
  const { count, page_size } = head.readPart(slice);
  const looksWide = slice.abi.wordSize === 4 && (count === 0n) !== (page_size === 0n) && slice.bytes.length > 16;
  return looksWide ? { ...slice, abi: { ...slice.abi, wordSize: 8 } } : slice;
}

/** Nothing, if the note does not hold what its count says. */
function readEntries<T>(slice: Slice, kept: (entry: Entry) => T): T[] | undefined {
  const { count, page_size } = head.read(slice) ?? {};
  if (count === undefined || page_size === undefined) return undefined;
  const rangeSize = range.size(slice.abi);
  let pathAt = head.size(slice.abi) + Number(count) * rangeSize;
  if (pathAt > slice.bytes.length) return undefined;
  checkMappingCount(Number(count));
  const entries: T[] = [];
  for (let index = 0; index < count; index++) {
    const part = subSlice(slice, head.size(slice.abi) + index * rangeSize, rangeSize);
    const values = range.read(part);
    const pathEnd = slice.bytes.indexOf(0, pathAt);
    if (!values || pathEnd < 0) return undefined;
    const path = decodeText(slice.bytes.subarray(pathAt, pathEnd));
    entries.push(
      kept({
        file: { start: values.start, end: values.end, offset: values.file_ofs * page_size, path },
        range: part,
        path: { offset: slice.offset + pathAt, size: pathEnd + 1 - pathAt },
      }),
    );
    pathAt = pathEnd + 1;
  }
  return entries;
}

export function readMappedFiles(slice: Slice): MappedFile[] | undefined {
  return readEntries(withTrueWordSize(slice), ({ file }) => file);
}

function fields(given: Slice): Field[] {
  const slice = withTrueWordSize(given);
  const entries = readEntries(slice, (entry) => entry) ?? [];
  return [
    ...head.fields(slice),
    ...entries.map(({ file, range: part }, index) => ({
      name: `range[${index}]`,
      offset: part.offset,
      size: part.bytes.length,
      value: baseName(file.path),
      children: range.fields(part),
    })),
    ...entries.map(({ file, path }, index) => ({
      name: `path[${index}]`,
      ...path,
      type: `char[${path.size}]`,
      value: `"${file.path}"`,
    })),
  ];
}

export const mappedFilesDecoder: Decoder = { name: head.name, fields };
