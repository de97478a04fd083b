import { counted, hex } from '../../bytes/notation';
import { viewOf } from '../../bytes/scalars';
import { type Abi, type ByteSource, sliceOf } from '../../bytes/source';
import { MAX_PLAUSIBLE_SIZE } from '../../model/memory-layout';
import type { Warnings } from '../../model/warnings';
import { CORE_CPU, COREMAGIC, CORESEGMAGIC, coreHeader, segmentHeaderFor, splitMidmag } from './layouts';

/** The sizes that a file's headers have. The machine id does not give them: some machines come in several. */
export interface Geometry {
  readonly abi: Abi;
  readonly headerSize: number;
  readonly segmentHeaderSize: number;
}

export interface Segment {
  readonly flag: number;
  readonly machineId: number;
  readonly headerOffset: number;
  readonly offset: number;
  readonly address: bigint;
  readonly size: number;
}

const HEADER_SIZES = { 4: 56, 8: 80 };
const MAX_CPU_SEGMENT = 65536;
const M68K_IDS = [135, 136, 144];

export function midmagAt(source: ByteSource, offset: number): ReturnType<typeof splitMidmag> {
  const bytes = source.read(offset, 4);
  return splitMidmag(bytes.length === 4 ? viewOf(bytes).getUint32(0) : 0);
}

function segmentAt(
  source: ByteSource,
  headerOffset: number,
  { abi, segmentHeaderSize }: Geometry,
): Segment | undefined {
  const { magic, flag, id } = midmagAt(source, headerOffset);
  const layout = segmentHeaderFor(flag);
  const values = layout.read(sliceOf(source, headerOffset, layout.size(abi), abi));
  if (magic !== CORESEGMAGIC || !values || values.c_size >= MAX_PLAUSIBLE_SIZE) return undefined;
  return {
    flag,
    machineId: id,
    headerOffset,
    offset: headerOffset + segmentHeaderSize,
    address: values.c_addr,
    size: Number(values.c_size),
  };
}

export function statedGeometry(source: ByteSource): Geometry | undefined {
  const bytes = source.read(0, 8);
  if (bytes.length < 8) return undefined;
  const littleEndian = bytes[5] === 0;
  const [headerSize, segmentHeaderSize] = [
    viewOf(bytes).getUint16(4, littleEndian),
    viewOf(bytes).getUint16(6, littleEndian),
  ];
  const wordSize = headerSize >= HEADER_SIZES[8] && segmentHeaderSize >= 24 ? 8 : 4;
  if (headerSize < 54 || headerSize > 255 || segmentHeaderSize < 3 * wordSize || segmentHeaderSize > 255)
    return undefined;
  const natural: Geometry = { abi: { littleEndian, wordSize, maxAlign: 8 }, headerSize, segmentHeaderSize };
  if (!M68K_IDS.includes(midmagAt(source, 0).id)) return natural;

  // A kernel that was itself built as a.out aligns to 2. The CPU segment's size is in both headers, and tells.
  const packed: Geometry = { ...natural, abi: { ...natural.abi, maxAlign: 2 } };
  const { c_cpusize } = coreHeader.readPart(sliceOf(source, 0, headerSize, packed.abi));
  return Number(c_cpusize) === segmentAt(source, headerSize, natural)?.size ? packed : natural;
}

/** The header is written last, so an interrupted dump has zeros there. The first two segments tell the sizes. */
export function recoveredGeometry(source: ByteSource): Geometry | undefined {
  const candidates = ([4, 8] as const).flatMap((wordSize) =>
    [true, false].flatMap((littleEndian) =>
      [3, 4].map(
        (words): Geometry => ({
          abi: { littleEndian, wordSize, maxAlign: 8 },
          headerSize: HEADER_SIZES[wordSize],
          segmentHeaderSize: words * wordSize,
        }),
      ),
    ),
  );
  return candidates.find((geometry) => {
    const first = source.read(0, geometry.headerSize).some(Boolean)
      ? undefined
      : segmentAt(source, geometry.headerSize, geometry);
    if (first?.flag !== CORE_CPU || first.size === 0 || first.size > MAX_CPU_SEGMENT) return false;
    const next = midmagAt(source, first.offset + first.size);
    return first.offset + first.size === source.size || (next.magic === CORESEGMAGIC && next.id === first.machineId);
  });
}

export function hasHeader(source: ByteSource): boolean {
  return midmagAt(source, 0).magic === COREMAGIC;
}

/** Walks to the end of the file, and not by c_nseg, which later kernels give one short. */
export function readSegments(
  source: ByteSource,
  geometry: Geometry,
  stated: number | undefined,
  warnings: Warnings,
): Segment[] {
  const segments: Segment[] = [];
  let at = geometry.headerSize;
  for (let segment = segmentAt(source, at, geometry); segment; segment = segmentAt(source, at, geometry)) {
    segments.push(segment);
    at = segment.offset + segment.size;
  }
  const endsEarly = at + geometry.segmentHeaderSize > source.size;
  if (!endsEarly) {
    warnings.add('bad-segment', `There is no segment header at ${hex(at)}, so the rest of the file is not read.`, at);
  } else if (stated !== undefined && stated > segments.length && at <= source.size) {
    const isCut = stated < 1 << 20;
    const message = `c_nseg counts ${counted(stated, 'segment')}, but the file ends after ${segments.length}${isCut ? ': it was cut off' : ''}.`;
    warnings.add(
      isCut ? 'truncated' : 'bad-count',
      message,
      isCut ? source.size : coreHeader.offsetOf('c_nseg', geometry.abi),
    );
  }
  return segments;
}
