import { explain, pointerTarget } from '../analysis/explain';
import type { Place, Space } from '../bytes/field';
import { lazy } from '../bytes/lazy';
import { byteSize } from '../bytes/notation';
import { Refusal } from '../bytes/refusal';
import { least } from '../bytes/sorted';
import { readUnsigned } from '../bytes/source';
import { textAtStart } from '../bytes/text';
import { isReadable } from '../model/address-space';
import type { Core } from '../model/core';
import { HexLayout, type HexLine, hexSpans } from '../model/hex-layout';
import { heldSize } from '../model/region';
import { absenceAt, fileOffsetOf, readAvailable, requireReadable } from './places';
import type { HexCell, HexRow, Inspection, Queries, Range } from './protocol';
import type { SectionIndex } from './section-index';
import type { OpenFile } from './sources';

const MAX_COPY = 16_000_000;
const MAX_INSPECTED_TEXT = 200;
const ZEROS_PER_BLOB = 1 << 24;

function gapRow({ memory }: Core, line: HexLine): HexRow {
  const region = memory.regionAt(line.start);
  const size = byteSize(line.end - line.start);
  const gap = region ? `${size} not dumped · ${region.label} ${region.permissions ?? ''}`.trim() : `${size} not mapped`;
  return { ...line, kind: region?.kind, gap, cells: [] };
}

function memoryCells({ memory }: Core, { start, end }: HexLine): HexCell[] {
  return [...memory.runs(start, end)].flatMap((run) => {
    const length = Number(run.end - run.start);
    const bytes = isReadable(run.state) ? memory.readAvailable(run.start, length) : [];
    return Array.from({ length }, (_, index) => ({ state: run.state, value: bytes[index] }));
  });
}

function fileCells({ source }: Core, { start, end }: HexLine, tints: readonly HexCell['tint'][]): HexCell[] {
  const bytes = source.read(Number(start), Number(end - start));
  return Array.from({ length: Number(end - start) }, (_, index) =>
    index < bytes.length ? { state: 'dumped', value: bytes[index], tint: tints[index] } : { state: 'cut-off' },
  );
}

/** Colours the aligned words that hold an address. `address` is that of the first cell. */
function markPointers(core: Core, cells: HexCell[], address: bigint): void {
  const { wordSize, littleEndian } = core.abi;
  for (let at = Number(-address & BigInt(wordSize - 1)); at + wordSize <= cells.length; at += wordSize) {
    const word = cells.slice(at, at + wordSize);
    if (word.some(({ value }) => value === undefined)) continue;
    const pointsAt = pointerTarget(
      core,
      readUnsigned(
        Uint8Array.from(word, ({ value = 0 }) => value),
        littleEndian,
      ),
    )?.region.kind;
    if (pointsAt && pointsAt !== 'reserved') cells.splice(at, wordSize, ...word.map((cell) => ({ ...cell, pointsAt })));
  }
}

function byteRow(core: Core, space: Space, line: HexLine, tints: readonly HexCell['tint'][]): HexRow {
  const cells = space === 'file' ? fileCells(core, line, tints) : memoryCells(core, line);
  const address = space === 'file' ? core.memory.addressOf(Number(line.start)) : line.start;
  if (address !== undefined) markPointers(core, cells, address);
  const before = new Array<undefined>(Number(line.start - line.origin)).fill(undefined);
  return {
    ...line,
    kind: address === undefined ? undefined : core.memory.regionAt(address)?.kind,
    cells: [...before, ...cells],
  };
}

function wholeAround(core: Core, index: SectionIndex, { space, position }: Place): Inspection['whole'] {
  if (space === 'file') {
    const section = index.sections.innermostAt(Number(position))?.node;
    if (!section || section.offset >= core.source.size) return undefined;
    const end = Math.min(section.offset + section.size, core.source.size);
    return { space, name: section.name, start: BigInt(section.offset), end: BigInt(end) };
  }
  const region = core.memory.regionAt(position);
  const held = region ? heldSize(region, core.source.size) : 0n;
  return region && held > 0n ? { space, name: region.label, start: region.start, end: region.start + held } : undefined;
}

function twinOf(core: Core, place: Place): Place | undefined {
  const position = place.space === 'file' ? core.memory.addressOf(Number(place.position)) : fileOffsetOf(core, place);
  return position === undefined
    ? undefined
    : { space: place.space === 'file' ? 'memory' : 'file', position: BigInt(position) };
}

function blobOf(core: Core, file: OpenFile, range: Range): Blob {
  requireReadable(core, range);
  if (range.space === 'file') return file.blob(Number(range.start), Number(range.end));
  const zeros = lazy(() => new Blob([new Uint8Array(ZEROS_PER_BLOB)]));
  const parts: Blob[] = [];
  for (const { start, end, offset } of core.memory.runs(range.start, range.end)) {
    if (offset !== undefined) parts.push(file.blob(offset, offset + Number(end - start)));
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
): Pick<Queries, 'hexSpans' | 'hexRows' | 'inspect' | 'bytes' | 'blob'> {
  const spans = { file: lazy(() => hexSpans(core, 'file')), memory: lazy(() => hexSpans(core, 'memory')) };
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
        line.folded
          ? gapRow(core, line)
          : byteRow(core, space, line, tints.slice(row * bytesPerRow, (row + 1) * bytesPerRow)),
      );
      return { total: layout.rowCount, first, rows };
    },

    inspect(place, thread, style) {
      const { wordSize, littleEndian } = core.abi;
      const bytes = readAvailable(core, place, MAX_INSPECTED_TEXT);
      const word = bytes.length >= wordSize ? readUnsigned(bytes.subarray(0, wordSize), littleEndian) : 0n;
      const text = textAtStart(bytes, 1);
      return {
        twin: twinOf(core, place),
        bytes: bytes.slice(0, 8),
        absence: absenceAt(core, place),
        pointer: explain(core, word, { ...style, thread: core.threads[thread] }).filter(
          ({ kind }) => kind !== 'number',
        ),
        text: text && `"${text}"${bytes.includes(0) ? '' : '…'}`,
        whole: wholeAround(core, index, place),
      };
    },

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
