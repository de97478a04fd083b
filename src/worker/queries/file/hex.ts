import type { Step } from '../../../analysis/explain';
import { explain, placeName } from '../../../analysis/explain';
import type { Place, Space } from '../../../bytes/field';
import { float32, float64 } from '../../../bytes/floats';
import { lazy } from '../../../bytes/lazy';
import { byteSize } from '../../../bytes/notation';
import { Refusal } from '../../../bytes/refusal';
import { least } from '../../../bytes/sorted';
import { readUnsigned } from '../../../bytes/source';
import { textAtStart } from '../../../bytes/text';
import type { OpenFile } from '../../../engine/open-file';
import { addressSpaceNamed, type Core } from '../../../model/core';
import { HexLayout, hexSpans } from '../../../model/hex-layout';
import { heldSize } from '../../../model/region';
import { backingOf } from '../../files/backing';
import type { Queries, Range } from '../../protocol';
import { hexRow } from './hex-row';
import { absenceAt, fileOffsetOf, readAvailable, requireReadable } from './places';
import type { SectionIndex } from './section-index';

export interface Inspection {
  /** The same byte in the other space, if it is in both. */
  readonly twin?: Place;
  /** Each is missing where the core has too few bytes for it. */
  readonly numbers: Readonly<Partial<Record<'int8' | 'int16' | 'int32' | 'int64' | 'float' | 'double', string>>>;
  readonly word?: bigint;
  /** The binary that the bytes are from, if the core lacks them. */
  readonly suppliedBy?: string;
  readonly absence?: string;
  readonly pointer: readonly Step[];
  readonly text?: string;
  /** The region or section around it, as far as the core holds it. */
  readonly whole?: Range & { readonly name: string };
}

const MAX_COPY = 16_000_000;
const MAX_INSPECTED_TEXT = 200;
const ZEROS_PER_BLOB = 1 << 24;

function wholeAround(core: Core, index: SectionIndex, { space, position }: Place): Inspection['whole'] {
  if (space === 'file') {
    const section = index.sections.innermostAt(Number(position))?.node;
    if (!section || section.offset >= core.source.size) return undefined;
    const end = Math.min(section.offset + section.size, core.source.size);
    return { space, name: section.name, start: BigInt(section.offset), end: BigInt(end) };
  }
  const region = addressSpaceNamed(core, space).regionAt(position);
  const held = region ? heldSize(region, core.source.size) : 0n;
  return region && held > 0n ? { space, name: region.label, start: region.start, end: region.start + held } : undefined;
}

function numbersIn({ cpu, abi }: Core, bytes: Uint8Array): Inspection['numbers'] {
  function read(size: number, show: (bits: bigint) => string): string | undefined {
    return bytes.length < size ? undefined : show(readUnsigned(bytes.subarray(0, size), abi.littleEndian));
  }
  const integer = (size: number): string | undefined =>
    read(size, (bits) => {
      const unsigned = cpu.readInteger?.(bits, size) ?? bits;
      const signed = BigInt.asIntN(size * 8, unsigned);
      return signed === unsigned || size === 8 ? String(signed) : `${unsigned} / ${signed}`;
    });
  const float = (size: number): string | undefined =>
    read(size, (bits) => (cpu.readFloat?.(bits, size) ?? (size === 4 ? float32 : float64)(bits)).text);
  return {
    int8: integer(1),
    int16: integer(2),
    int32: integer(4),
    int64: integer(8),
    float: float(4),
    double: float(8),
  };
}

function twinOf(core: Core, place: Place): Place | undefined {
  const position = place.space === 'file' ? core.memory.addressOf(Number(place.position)) : fileOffsetOf(core, place);
  return position === undefined
    ? undefined
    : { space: place.space === 'file' ? 'memory' : 'file', position: BigInt(position) };
}

function blobOf(core: Core, file: OpenFile, range: Range): Blob {
  requireReadable(core, range);
  if (range.space === 'file') return backingOf(file).blob(Number(range.start), Number(range.end));
  const zeros = lazy(() => new Blob([new Uint8Array(ZEROS_PER_BLOB)]));
  const parts: Blob[] = [];
  const space = addressSpaceNamed(core, range.space);
  for (const { start, end, offset, supply } of space.runs(range.start, range.end)) {
    if (offset !== undefined) parts.push(backingOf(file).blob(offset, offset + Number(end - start)));
    else if (supply) parts.push(new Blob([space.readAvailable(start, Number(end - start)).slice()]));
    else
      for (let at = start; at < end; at += BigInt(ZEROS_PER_BLOB))
        parts.push(zeros().slice(0, Number(least(end - at, BigInt(ZEROS_PER_BLOB)))));
  }
  return new Blob(parts);
}

export function hexQueries(
  core: Core,
  file: OpenFile,
  index: SectionIndex,
): Pick<Queries, 'hexSpans' | 'hexRows' | 'inspect' | 'regionAt' | 'placeNames' | 'bytes' | 'blob'> {
  const spans = {
    file: lazy(() => hexSpans(core, 'file')),
    memory: lazy(() => hexSpans(core, 'memory')),
    instructions: lazy(() => (core.instructions ? hexSpans(core, 'instructions') : [])),
  };
  const layouts = new Map<string, HexLayout>();
  function layoutOf(space: Space, bytesPerRow: number): HexLayout {
    const layout = layouts.get(space + bytesPerRow) ?? new HexLayout(spans[space](), bytesPerRow);
    layouts.set(space + bytesPerRow, layout);
    return layout;
  }

  return {
    hexSpans: (space) => spans[space](),

    hexRows(space, bytesPerRow, { first, count }) {
      const layout = layoutOf(space, bytesPerRow);
      const lines = Array.from({ length: count }, (_, row) => layout.line(first + row)).filter(
        (line) => line !== undefined,
      );
      const tints = space === 'file' ? index.tints(first * bytesPerRow, count * bytesPerRow) : [];
      const rows = lines.map((line, row) =>
        hexRow(core, space, line, tints.slice(row * bytesPerRow, (row + 1) * bytesPerRow)),
      );
      return { total: layout.rowCount, first, rows };
    },

    inspect(place, thread, style) {
      const { wordSize, littleEndian } = core.abi;
      const bytes = readAvailable(core, place, MAX_INSPECTED_TEXT);
      const word = bytes.length >= wordSize ? readUnsigned(bytes.subarray(0, wordSize), littleEndian) : undefined;
      const text = textAtStart(bytes, 1);
      return {
        twin: twinOf(core, place),
        numbers: numbersIn(core, bytes),
        word,
        absence: absenceAt(core, place),
        suppliedBy:
          place.space === 'file'
            ? undefined
            : addressSpaceNamed(core, place.space).runFrom(place.position).supply?.name,
        pointer: explain(core, word ?? 0n, { ...style, thread: core.threads[thread] }).filter(
          ({ kind }) => kind !== 'number',
        ),
        text: text && `"${text}"${bytes.includes(0) ? '' : '…'}`,
        whole: wholeAround(core, index, place),
      };
    },

    regionAt(place) {
      const inMemory = place.space === 'file' ? twinOf(core, place) : place;
      return inMemory && wholeAround(core, index, inMemory);
    },

    placeNames: (places) => places.map((place) => placeName(core, place)),

    bytes(range) {
      const length = range.end - range.start;
      requireReadable(core, range);
      if (length > MAX_COPY)
        throw new Refusal(
          `${byteSize(length)} is too much to copy; the limit is ${byteSize(MAX_COPY)}. Save it to a file instead.`,
        );
      return readAvailable(core, { space: range.space, position: range.start }, Number(length)).slice();
    },

    blob: (range) => blobOf(core, file, range),
  };
}
