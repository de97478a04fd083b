import { pointerTarget, unmappedText } from '../../../analysis/explain';
import type { Space } from '../../../bytes/field';
import { memorySize } from '../../../bytes/notation';
import { readUnsigned } from '../../../bytes/source';
import { type ByteState, isReadable } from '../../../model/address-space';
import { addressSpaceNamed, type Core } from '../../../model/core';
import type { HexLine } from '../../../model/hex-layout';
import type { RegionKind } from '../../../model/region';

export interface HexRow extends HexLine {
  readonly kind?: RegionKind;
  /** Why a folded row has no bytes. */
  readonly gap?: string;
  /** One for each column. Only those that `stretches` call readable mean anything. */
  readonly bytes: Uint8Array;
  readonly stretches: readonly HexStretch[];
}

/** Neighbouring columns that look alike. An object for each byte would make a fast scroll cost 100 MB. */
export interface HexStretch {
  readonly from: number;
  readonly to: number;
  readonly state: ByteState;
  /** Neighbouring fields alternate. */
  readonly tint?: 0 | 1;
  /** Set in a word that points into mapped memory. */
  readonly pointsAt?: RegionKind;
}

type Tints = readonly HexStretch['tint'][];

/** A row's columns. One with no state lies outside the row's span. */
interface Columns {
  readonly bytes: Uint8Array;
  readonly states: (ByteState | undefined)[];
}

function gapRow(core: Core, space: Space, line: HexLine): HexRow {
  const region = addressSpaceNamed(core, space).regionAt(line.start);
  const size = memorySize(line.end - line.start);
  const gap = region
    ? `${size} not dumped · ${region.label} ${region.permissions ?? ''}`.trim()
    : `${size} ${unmappedText(core)}`;
  return { ...line, kind: region?.kind, gap, bytes: new Uint8Array(0), stretches: [] };
}

function columnsOf(core: Core, space: Space, { origin, start, end }: HexLine): Columns {
  const memory = addressSpaceNamed(core, space);
  const bytes = new Uint8Array(Number(end - origin));
  const states = new Array<ByteState | undefined>(bytes.length);
  if (space === 'file') {
    const present = core.source.read(Number(origin), bytes.length);
    bytes.set(present);
    return { bytes, states: states.fill('cut-off').fill('dumped', 0, present.length) };
  }
  for (const run of memory.runs(start, end)) {
    const [from, to] = [Number(run.start - origin), Number(run.end - origin)];
    states.fill(run.state, from, to);
    if (isReadable(run.state)) bytes.set(memory.readAvailable(run.start, to - from), from);
  }
  return { bytes, states };
}

/** For each column of an aligned word that holds an address, what it points at. `address` is column 0's. */
function pointerKinds(core: Core, { bytes, states }: Columns, address: bigint): HexStretch['pointsAt'][] {
  const { wordSize, littleEndian } = core.abi;
  const kinds = new Array<HexStretch['pointsAt']>(bytes.length);
  for (let at = Number(-address & BigInt(wordSize - 1)); at + wordSize <= bytes.length; at += wordSize) {
    if (states[at] !== 'dumped' || states[at + wordSize - 1] !== 'dumped') continue;
    const kind = pointerTarget(core, readUnsigned(bytes.subarray(at, at + wordSize), littleEndian))?.region.kind;
    if (kind !== 'reserved') kinds.fill(kind, at, at + wordSize);
  }
  return kinds;
}

export function hexRow(core: Core, space: Space, line: HexLine, tints: Tints): HexRow {
  if (line.folded) return gapRow(core, space, line);
  const columns = columnsOf(core, space, line);
  const address = space === 'file' ? core.memory.addressOf(Number(line.origin)) : line.origin;
  const kinds = address === undefined ? [] : pointerKinds(core, columns, address);

  const stretches: (Omit<HexStretch, 'to'> & { to: number })[] = [];
  columns.states.forEach((state, column) => {
    const last = stretches.at(-1);
    const [tint, pointsAt] = [tints[column], kinds[column]];
    if (last && last.state === state && last.tint === tint && last.pointsAt === pointsAt) last.to++;
    else if (state) stretches.push({ from: column, to: column + 1, state, tint, pointsAt });
  });
  const kind = address === undefined ? undefined : core.memory.regionAt(address + line.start - line.origin)?.kind;
  return { ...line, kind, bytes: columns.bytes, stretches };
}
